"""The command for the predictive cache."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import click
from click.core import ParameterSource

from tdagzip.apps.cache import replay, rivals, simulation
from tdagzip.apps.cache.forecast import Settings
from tdagzip.apps.cache.trace import Trace, read_trace
from tdagzip.apps.events.layout import EventLayout
from tdagzip.cli.commands.lab.shared import PATH, Row, say, seed_option, table
from tdagzip.cli.commands.predict import predict
from tdagzip.cli.messages import warn

_COUNT = click.IntRange(min=1)
_SHARES = 0.01, 0.05, 0.2  # The default sizes, as shares of a trace's distinct ids.
_FOR_READING = "delimiter", "header", "encoding"
_FOR_TRACES = "sizes", "column", "user_column", "max_users", *_FOR_READING
_FOR_SIMULATION = "seed", "seeds", "requests"


@click.command("cache")
@click.argument("path", required=False, type=PATH, metavar="[TRACE]")
@seed_option
@click.option("--seeds", type=_COUNT, default=1, metavar="N", help="Sum N seeds, from --seed on.")
@click.option(
    "--requests",
    type=_COUNT,
    default=simulation.REQUESTS,
    metavar="N",
    help=f"The length of a simulated run (default {simulation.REQUESTS}).",
)
@click.option(
    "--min-probability",
    type=float,
    default=Settings.min_probability,
    metavar="P",
    help=f"Prefetch nothing less likely (default {Settings.min_probability}).",
)
@click.option(
    "--slots",
    "sizes",
    type=_COUNT,
    multiple=True,
    metavar="N",
    help="A cache size for TRACE; repeat it for several (default: 1, 5 and 20% of the ids).",
)
@click.option("--column", metavar="NAME|N", help="Read a table, and take ids from this column.")
@click.option("--user-column", metavar="NAME|N", help="The column that says who asked.")
@click.option(
    "--max-users",
    type=_COUNT,
    default=Settings.max_users,
    metavar="N",
    help=f"With more users, sign off the longest idle (default {Settings.max_users}).",
)
def cache_command(
    path: str | None,
    seed: int,
    seeds: int,
    requests: int,
    min_probability: float,
    sizes: Sequence[int],
    column: str | None,
    user_column: str | None,
    max_users: int,
    delimiter: str | None,
    header: bool | None,
    encoding: str | None,
) -> None:
    """Race a predictive cache against LRU.

    With no TRACE, simulate Laird and Saul's mass storage system. TRACE has a requested id on each
    line, or is a table; it is replayed beside ARC, S3-FIFO and Belady's optimum too.
    """
    _refuse_idle_options(has_trace=path is not None)
    if not 0 <= min_probability <= 1:
        raise click.UsageError("--min-probability must be from 0 to 1.")
    settings = Settings(simulation.SLOTS, min_probability, max_users)
    if path is None:
        _simulate(range(seed, seed + seeds), settings, requests)
        return
    if not column and (user_column or delimiter or header is not None):
        raise click.UsageError("--user-column, --delimiter and --header need --column.")
    columns = tuple(one for one in (column, user_column) if one)
    if header is False and not all(map(str.isdecimal, columns)):
        raise click.UsageError("With --no-header, give the columns by number.")
    layout = EventLayout(columns=columns, delimiter=delimiter, header=header, encoding=encoding)
    _replay(read_trace(path, layout, warn), sizes, settings)


# A table is read as `predict` reads it, so these options are that command's own.
cache_command.params += [one for one in predict.params if one.name in _FOR_READING]


def _refuse_idle_options(has_trace: bool) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        is_given = context.get_parameter_source(name) is not ParameterSource.DEFAULT
        if is_given and name in (_FOR_SIMULATION if has_trace else _FOR_TRACES):
            reason = "is for the simulation, not for a TRACE" if has_trace else "needs a TRACE"
            raise click.UsageError(f"{option.opts[0]} {reason}.")


def _simulate(seeds: range, settings: Settings, requests: int) -> None:
    say(f"{simulation.SLOTS} slots, {simulation.SEGMENTS} segments, {requests:,} requests a run.")
    rows: list[Row] = []
    verdicts = []
    for users in simulation.GROUPS:
        pairs = [simulation.simulate(users, seed, settings, requests) for seed in seeds]
        lru, tdag = (_summed(runs) for runs in zip(*pairs, strict=True))
        rows += [_row(f"{users} users, LRU", lru), _row(f"{users} users, TDAG", tdag)]
        verdict = f"{users} users: faults {_change(lru.faults, tdag.faults)}"
        if len(seeds) > 1:
            pairs.sort(key=lambda pair: pair[1].faults / pair[0].faults)
            best, worst = (_change(old.faults, new.faults) for old, new in (pairs[0], pairs[-1]))
            verdict += f" (by seed, {best} to {worst})"
        verdicts.append(f"{verdict}, waiting {_change(lru.waited, tdag.waited)}.")
    heads = ["", "faults", "miss ratio", "mean wait", "prefetches", "useless", "aborted", "reads"]
    table(heads, rows)
    for verdict in verdicts:
        say(verdict)
    say("Reads are faults and prefetches for each request: the paper's transfer ratio.")
    say("The paper, too, finds ten users hardest, and many needless prefetches with two.")


def _summed(runs: Sequence[simulation.Run]) -> simulation.Run:
    return simulation.Run(*map(sum, zip(*map(astuple, runs), strict=True)))


def _change(old: float, new: float) -> str:
    return f"{new / old - 1:+.1%}"  # LRU starts with an empty cache, so `old` is never 0.


def _row(name: str, run: simulation.Run) -> Row:
    prefetches = run.prefetches, run.useless_prefetches, run.aborted_prefetches
    return [
        name,
        f"{run.faults:,}",
        run.faults / run.requests,
        f"{run.waited / run.requests:.2f} s",
        *(f"{count:,}" for count in prefetches),
        f"{(run.faults + run.prefetches) / run.requests:.2f}",
    ]


def _replay(trace: Trace, sizes: Sequence[int], settings: Settings) -> None:
    total, ids, users = len(trace.segments), len(set(trace.segments)), len(set(trace.users))
    say(f"Requests: {total:,}. Distinct ids: {ids:,}. Users: {users:,}.")
    if users > settings.max_users:
        warn(f"only the {settings.max_users:,} latest users are remembered; see --max-users")
    for slots in dict.fromkeys(sizes or [max(2, round(share * ids)) for share in _SHARES]):
        scores = {
            "LRU": replay.Score(rivals.lru(trace.segments, slots)),
            "ARC": replay.Score(rivals.arc(trace.segments, slots)),
            "S3-FIFO": replay.Score(rivals.s3_fifo(trace.segments, slots)),
            "TDAG": replay.predictive(*trace, replace(settings, slots=slots)),
            "Belady": replay.Score(rivals.belady(trace.segments, slots)),
        }
        rows: list[Row] = []
        for name, (faults, prefetches, useless) in scores.items():
            counts = total - faults, faults, prefetches, useless, faults + prefetches
            rows.append([name, 1 - faults / total, *(f"{count:,}" for count in counts)])
        heads = ["hit ratio", "hits", "faults", "prefetches", "useless", "all fetches"]
        table([f"{slots:,} slots", *heads], rows)
    say("Belady's optimum knows the future. Prefetching can beat its hits, but never its fetches.")
