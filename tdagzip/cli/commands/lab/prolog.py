"""The command for the Prolog optimiser."""

import os
from itertools import count

import click

from tdagzip.apps.prolog.figure6 import EXAMPLES, QUERY_COUNT
from tdagzip.apps.prolog.optimiser import Optimiser, Round
from tdagzip.apps.prolog.swipl import DEFAULT_LIMIT, Workload
from tdagzip.apps.text import name_of, read_text
from tdagzip.cli.commands.lab.shared import PATH, say, seed_option, table
from tdagzip.cli.files.opening import STANDARD_STREAM, FileError, open_source, open_target
from tdagzip.cli.messages import warn

_ADVICE = "Use --keep-order to keep the first answer of each."


@click.command("prolog")
@click.argument("program", required=False, type=PATH, metavar="[PROGRAM.pl")
@click.argument("queries", required=False, type=PATH, metavar="QUERIES.pl]")
@click.option("-o", "--output", type=PATH, metavar="OUT.pl", help="Write the new program here.")
@click.option("-f", "--force", is_flag=True, help="Replace OUT.pl if it exists.")
@click.option("--keep-order", is_flag=True, help="Keep the first answer of every query given.")
@click.option(
    "--limit",
    type=click.IntRange(1, 10**12),
    default=DEFAULT_LIMIT,
    metavar="N",
    help=f"Allow N inferences for all the answers to a query (default {DEFAULT_LIMIT}).",
)
@seed_option
def prolog_command(
    program: str | None,
    queries: str | None,
    output: str | None,
    force: bool,
    keep_order: bool,
    limit: int,
    seed: int,
) -> None:
    """Speed up a Prolog program by learning from typical queries.

    The program and the queries are run many times in SWI-Prolog, with your rights: give only files
    that you trust. The new program has the same answers, perhaps in another order; the report
    says how many queries changed their first. With no -o, only report what would change. With no
    files, repeat Figure 6 of Laird's paper.
    """
    if program is None and output is None:
        _figure6(seed, keep_order=keep_order)
    elif program is None or queries is None:
        raise click.UsageError("Give a program and a file of queries.")
    elif output == STANDARD_STREAM:
        raise click.UsageError("The report goes to stdout, so -o needs a file.")
    elif output is None:
        _optimise(_workload(program, queries, limit), keep_order=keep_order)
    else:
        _optimise_into(output, program, queries, limit, force=force, keep_order=keep_order)


def _workload(program: str, queries: str, limit: int) -> Workload:
    def read(path: str) -> str:
        return read_text(path, on_guess=lambda page: warn(f"{name_of(path)}: read as {page}"))

    folder = os.path.dirname(program) or os.curdir
    return Workload(read(program), read(queries), name_of(program), name_of(queries), folder, limit)


def _optimise_into(
    output: str, program: str, queries: str, limit: int, *, force: bool, keep_order: bool
) -> None:
    workload = _workload(program, queries, limit)
    if os.path.exists(output) and os.path.exists(queries) and os.path.samefile(output, queries):
        raise FileError(queries, "input and output are the same file")
    # The output takes its mode from the program's file. A pipe has been read, and has none.
    with (
        open_source(program if os.path.isfile(program) else STANDARD_STREAM) as source,
        open_target(output, source, force=force, chosen=True) as target,
    ):
        target.write(_optimise(workload, keep_order=keep_order).encode())
    say(f"Wrote {output}.")


def _optimise(workload: Workload, *, keep_order: bool) -> str:
    optimiser = Optimiser(workload, keep_order=keep_order)
    for key, reason in optimiser.left_alone.items():
        say(f"Left alone: {key}: {reason}.")
    for key, reason in optimiser.in_order.items():
        say(f"Kept in order: {key}: {reason}.")
    numbers = count(1)
    if not optimiser.optimise(lambda outcome: _show_round(next(numbers), outcome)):
        say(f"Stopped after {optimiser.most_rounds} rounds.")
    before, after = optimiser.unifications
    if after == before:
        say("Nothing was changed: no safe change brought a gain on these queries.")
    else:
        say(
            f"On the pure queries ({optimiser.query_count:,}), unifications fell from {before:,} "
            f"to {after:,} ({1 - after / before:.1%} saved), with the same answers."
        )
        old, new = optimiser.seconds()
        say(f"CPU time went from {1000 * old:.3g} ms to {1000 * new:.3g} ms.")
    changed, total = optimiser.first_answers_changed
    say(f"The first answer changed for {changed:,} of {total:,} training queries.")
    if changed:
        say(_ADVICE)
    return optimiser.text


def _show_round(number: int, outcome: Round) -> None:
    if outcome.undone:
        say(f"Round {number}: undone, because {outcome.undone}.")
    else:
        say(f"Round {number}: from {outcome.before:,} to {outcome.after:,} unifications.")
    for change in outcome.changes:
        say(f"  {change.what}: {change.why} (predicted to save {change.gain:.1%}).")


def _figure6(seed: int, *, keep_order: bool) -> None:
    rows, changes, any_changed = [], [], False
    for example in EXAMPLES:
        training, test = example.workloads(seed)
        optimiser = Optimiser(training, keep_order=keep_order)
        optimiser.optimise()
        before, after = optimiser.unifications_on(test)
        old, new = optimiser.seconds(test)
        saved = (1 - after / before, example.paper_unifications, 1 - new / old, example.paper_time)
        rows.append((example.title, *saved))
        changed, total = optimiser.first_answers_changed
        changes.append(f"{example.title} {changed:,} of {total:,}")
        any_changed |= changed > 0
    say(f"Savings on {QUERY_COUNT} new queries, after training on {QUERY_COUNT} others.")
    table(["program", "unifications", "the paper", "CPU time", "the paper"], rows)
    say(f"Training queries whose first answer changed: {', '.join(changes)}.")
    if any_changed:
        say(_ADVICE)
    say("The paper's programs are not published, so these are our own.")
