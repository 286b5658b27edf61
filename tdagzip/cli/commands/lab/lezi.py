"""The commands for the experiments of Gopalratnam and Cook's paper on Active LeZi."""

from statistics import fmean
from typing import Any

import click

from tdagzip.apps.events.layout import EventLayout
from tdagzip.apps.lab import convergence, drift, smart_home, timing, unix
from tdagzip.apps.prediction.baselines import IPAM
from tdagzip.apps.prediction.evaluation import evaluate, mean
from tdagzip.cli.commands.lab.shared import PATH, Row, read_events, say, seed_option, table
from tdagzip.cli.commands.predict import predict
from tdagzip.cli.messages import fail, warn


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
    homes = smart_home.data_sets(seed).values()
    say(f"Accuracy on the last {smart_home.PLATEAU} of {smart_home.EVENTS:,} events, in six homes:")
    scores = [smart_home.run(events) for events in homes]
    rows: list[Row] = [
        (name, *(fmean(home[name][way] for home in scores) for way in smart_home.PROTOCOLS))
        for name in smart_home.MODELS
    ]
    ceiling = fmean(not event.stray for events in homes for event in events[-smart_home.PLATEAU :])
    table(["", *smart_home.PROTOCOLS], [*rows, ("the ceiling", ceiling, 1.0, 1.0)])
    say(f"The paper has {smart_home.PAPER:.0%} for Active LeZi, and does not say how it counted.")
    say("No model can foresee a stray event. The clean test has none, after training with them.")


@click.command("real-home")
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="FILE|DIR...")
def real_home_command(paths: tuple[str, ...], columns: tuple[str, ...], **reading: Any) -> None:
    """Predict the events in the log of a real home.

    Each FILE, and each file under DIR, is one log. It has an event on each line, or is a table.
    """
    if reading["header"] is False and not all(map(str.isdecimal, columns)):
        raise click.UsageError("With --no-header, give the columns by number.")
    streams = read_events(paths, EventLayout(columns=columns, **reading))
    if not (logs := [stream.events for stream in streams if stream.events]):
        fail("found no events")
    say(f"Logs: {len(logs):,}. Events: {sum(map(len, logs)):,}. Each is predicted, then learned:")
    scores = {
        name: mean([evaluate(make(), log) for log in logs])
        for name, make in {**smart_home.MODELS, "IPAM": IPAM}.items()
    }
    rows: list[Row] = [(name, score.top1, score.top5) for name, score in scores.items()]
    table(["", "top-1", "top-5"], [*rows, ("the paper", *smart_home.PAPER_IN_A_REAL_HOME)])
    say("The paper's figures are Active LeZi's peak, on 750 events of its own laboratory.")


# A table is read as `predict` reads it, so these options are that command's own.
real_home_command.params += [
    one for one in predict.params if one.name in ("columns", "delimiter", "header", "encoding")
]


@click.command("drift")
@seed_option
def drift_command(seed: int) -> None:
    """Race Active LeZi and the TDAG to learn routines, and then changed ones."""
    say(f"Events before {drift.RUN} right guesses in a row, as a mean of {drift.HOMES} homes:")
    scores = {name: drift.run(make, seed) for name, make in smart_home.MODELS.items()}
    rows = [(name, f"{one[0]:.0f}", f"{one[1]:.0f}", one[2]) for name, one in scores.items()]
    table(["", "at first", "after the change", "accuracy after it"], rows)
    ratio = scores["TDAG"][0] / scores["Active LeZi"][0]
    say(
        f"The TDAG needs {ratio:.1f} times the examples here, and {drift.PAPER_RATIO} in the paper."
    )
    say(f"The paper also calls it insensitive to drift. {smart_home.EVENTS:,} would mean never.")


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

    Each FILE, and each file under DIR, is one user's history, as a shell saves or prints it. Only a
    command's first word counts.
    """
    needed = f"a history of at least {2 * unix.TEST} commands, one on each line"
    if not paths:
        raise click.UsageError(f"Give a file for each user, or a folder of them: {needed}.")
    users = []
    for stream in read_events(paths, EventLayout(), note=lambda _: None):
        commands = [one.split()[0] for one in stream.events if not one.startswith("#")]
        if len(commands) >= 2 * unix.TEST:
            users.append(commands)
        else:
            warn(f"{stream.name}: left out, because it has only {len(commands)} commands")
    if not users:
        fail(f"found no file with {needed}")
    say(f"Users: {len(users):,}. Commands: {sum(map(len, users)):,}.")
    say(f"Accuracy on the next {unix.TEST} commands, after learning the first n:")
    paper = {name: f"{figure * 100:g}%" for name, figure in unix.PAPER.items()}
    rows = [(name, score, paper.get(name, "")) for name, score in unix.run(users).items()]
    table(["", "here", "paper"], rows)
    say("The paper's figures are for Greenberg's 168 users.")
