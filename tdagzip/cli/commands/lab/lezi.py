"""The commands for the experiments of Gopalratnam and Cook's paper on Active LeZi."""

from statistics import fmean

import click

from tdagzip.apps.lab import convergence, smart_home, timing, unix
from tdagzip.cli.commands.lab.shared import PATH, Row, fail, read_all, say, seed_option, table
from tdagzip.cli.messages import warn


@click.command("convergence")
@seed_option
def convergence_command(seed: int) -> None:
    """Race Active LeZi and LeZi Update to a noisy pattern."""
    say(
        f"A pattern of {convergence.PATTERN} symbols is repeated with {convergence.NOISE:.0%} "
        "noise. Accuracy on the clean pattern:"
    )
    rows: list[Row] = [[str(repeats), *scores] for repeats, scores in convergence.run(seed)]
    table(["repeats", *convergence.MODELS], rows)
    say("The paper's Figure 4 has Active LeZi converging much sooner than LeZi Update.")


@click.command("smart-home")
@seed_option
def smart_home_command(seed: int) -> None:
    """Predict the events of a synthetic smart home."""
    say(f"Accuracy on the last {smart_home.PLATEAU} of {smart_home.EVENTS:,} events, in each home:")
    homes = {noise: smart_home.run(events) for noise, events in smart_home.data_sets(seed).items()}
    means = {
        name: fmean(home[name] for home in homes.values()) for name in homes[smart_home.NOISES[0]]
    }
    rows: list[Row] = [(f"{noise:.0%}", *home.values()) for noise, home in homes.items()]
    table(["strays", *means], [*rows, ("mean", *means.values())])
    say(f"Active LeZi: {means['Active LeZi']:.1%} here, {smart_home.PAPER:.0%} in the paper.")
    say('No model can foresee a stray event, so "not strays" is the ceiling.')


@click.command("timing")
@seed_option
def timing_command(seed: int) -> None:
    """Predict when the smart home's next event is due."""
    say("Events that came within one standard deviation of the predicted time:")
    homes = [timing.run(events) for events in smart_home.data_sets(seed).values()]
    rows: list[Row] = []
    for name in homes[0]:
        within, deviation = map(fmean, zip(*(home[name] for home in homes), strict=True))
        rows.append((name, within, f"{deviation:.0f} s"))
    table(["", "within", "mean deviation"], [*rows, ("the paper", timing.PAPER, "")])
    say(f"Exact Gaussians would score {timing.CALIBRATED:.1%}; more than that means wider ones.")


@click.command("unix")
@click.argument("paths", nargs=-1, type=PATH, metavar="FILE|DIR...")
def unix_command(paths: tuple[str, ...]) -> None:
    """Predict users' next Unix commands.

    Each FILE, and each file under DIR, is one user's history, with a command on each line. Only a
    line's first word counts.
    """
    needed = f"a history of at least {2 * unix.TEST} commands, one on each line"
    if not paths:
        raise click.UsageError(f"Give a file for each user, or a folder of them: {needed}.")
    users = []
    for path, text in read_all(paths).items():
        lines = (line.split() for line in text.split("\n"))
        commands = [words[0] for words in lines if words and not words[0].startswith("#")]
        if len(commands) >= 2 * unix.TEST:
            users.append(commands)
        else:
            warn(f"{path}: left out, because it has only {len(commands)} commands")
    if not users:
        fail(f"found no file with {needed}")
    say(f"Users: {len(users):,}. Commands: {sum(map(len, users)):,}.")
    say(f"Accuracy on the next {unix.TEST} commands, after learning the first n:")
    paper = {name: f"{figure * 100:g}%" for name, figure in unix.PAPER.items()}
    rows = [(name, score, paper.get(name, "")) for name, score in unix.run(users).items()]
    table(["", "here", "paper"], rows)
    say("The paper's figures are for Greenberg's 168 users.")
