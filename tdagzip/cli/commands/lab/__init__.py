"""`tdagzip lab`: chooses the experiment, and imports only that one."""

from importlib import import_module

import click

# Each experiment's module in this package, and its click command there.
EXPERIMENTS = {
    "automaton": ("laird", "automaton_command"),
    "convergence": ("lezi", "convergence_command"),
    "smart-home": ("lezi", "smart_home_command"),
    "real-home": ("lezi", "real_home_command"),
    "drift": ("lezi", "drift_command"),
    "timing": ("lezi", "timing_command"),
    "unix": ("lezi", "unix_command"),
    "ngrams": ("definitions", "ngrams_command"),
    "reuse": ("definitions", "reuse_command"),
    "authorship": ("authorship", "authorship_command"),
    "words": ("solomonoff", "words_command"),
    "affixes": ("definitions", "affixes_command"),
    "tunes": ("definitions", "tunes_command"),
    "morse": ("solomonoff", "morse_command"),
    "roman": ("solomonoff", "roman_command"),
    "pennies": ("pennies", "pennies_command"),
    "prolog": ("prolog", "prolog_command"),
    "cache": ("cache", "cache_command"),
}


class _Lab(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(EXPERIMENTS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in EXPERIMENTS:
            return None
        module, function = EXPERIMENTS[cmd_name]
        command: click.Command = getattr(import_module(f"{__name__}.{module}"), function)
        return command


@click.group(cls=_Lab, invoke_without_command=True, subcommand_metavar="[NAME [ARGS]...]")
@click.pass_context
def lab(ctx: click.Context) -> None:
    """Repeat an experiment from the papers that tdagzip is built on.

    Each prints the paper's figure, where there is one, beside ours. With no NAME, list them.
    """
    if ctx.invoked_subcommand is None:
        click.echo(ctx.get_help())
