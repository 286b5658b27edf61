"""The command for the TDAG's own experiment."""

import click

from tdagzip.apps.lab import automaton
from tdagzip.cli.commands.lab.shared import say, seed_option, table


@click.command("automaton")
@seed_option
def automaton_command(seed: int) -> None:
    """Watch a TDAG converge on a stochastic automaton."""
    say(f"The worst error among the probabilities of the tree's first {automaton.DEPTH} levels:")
    columns = [automaton.run(one, seed) for one in automaton.AUTOMATA.values()]
    rows = zip(automaton.CHECKS, *columns, strict=True)
    table(["symbols", *automaton.AUTOMATA], ((f"{count:,}", *errors) for count, *errors in rows))
    say("The paper proves that the error goes to 0, and gives no figure.")
