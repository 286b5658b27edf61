"""The command `bench`."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import click

from tdagzip.bench import paper, records, tables
from tdagzip.bench.contenders import FAMILIES, Contender, choose
from tdagzip.bench.measure import ContenderError, Entry, total, warm_up
from tdagzip.cli import flags
from tdagzip.cli.commands.bench.inputs import Survey
from tdagzip.cli.files.opening import OpenFile, open_source, open_target
from tdagzip.cli.messages import fail

IMAGE_FORMATS = ("png", "svg", "pdf")


@click.command()
@click.argument("paths", nargs=-1, type=click.Path(readable=False), metavar="[FILE|DIR]...")
@click.option(
    "-m",
    "--methods",
    multiple=True,
    metavar="LIST",
    help=f"Only these, such as mix:1-9,tdag:all,zstd:3,xz. The names: {', '.join(FAMILIES)}.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "markdown"], case_sensitive=False),
    default="table",
    help="How to print the results (default table).",
)
@click.option("--totals", is_flag=True, help="Print the totals alone, not each file.")
@click.option(
    "--repeat",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Keep the best time of N runs.",
)
@click.option(
    "--plot",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Draw size against speed in a .png, .svg or .pdf.",
)
@click.option("-f", "--force", is_flag=True, help="Replace an existing plot.")
def bench(
    paths: Sequence[str],
    methods: Sequence[str],
    form: str,
    totals: bool,
    repeat: int,
    plot: str | None,
    force: bool,
) -> None:
    """Compare tdagzip's models with other compressors, on each FILE and all files under each DIR.

    With neither, repeat the table of Laird's 1992 paper on three samples that come with tdagzip.
    Every output is decoded again and compared with its input.
    """
    flags.kernel_in_use()  # A bad choice of kernel is reported once, not blamed on each method.
    on_samples = not paths
    contenders, missing = _contenders(methods, paper.METHODS if on_samples else list(FAMILIES))
    survey = Survey(contenders, repeat)
    files = survey.find(paths or [str(paper.corpora() / one.file_name) for one in paper.SAMPLES])
    if plot is not None:
        if any(_same_file(plot, path) for path in paths or files):
            raise click.UsageError("The plot would replace one of the files to measure.")
        files = [path for path in files if not _same_file(plot, path)]  # From an earlier run.
    try:
        with _plotting(plot, force=force) as draw:
            for contender in contenders:
                warm_up(contender)
            survey.measure(files)
            if not survey.entries or (on_samples and survey.left_out):
                fail("the samples were not all measured" if on_samples else "nothing was measured")
            if on_samples:
                survey.entries = [
                    Entry(sample.file_name, sample.file_name, entry.results)
                    for sample, entry in zip(paper.SAMPLES, survey.entries, strict=True)
                ]
            _print(_render(survey, form, missing, on_samples=on_samples, totals=totals), form)
            draw(survey.entries[0] if len(survey.entries) == 1 else total(survey.entries))
    except ContenderError as error:
        fail(str(error))
    if survey.failed:
        raise SystemExit(1)


def _contenders(asked: Sequence[str], usual: Sequence[str]) -> tuple[list[Contender], list[str]]:
    """What to run, and which of the usual methods this machine lacks."""
    if asked:
        try:
            return choose(asked), []
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="'--methods'") from None
    missing = [name for name in usual if not FAMILIES[name.partition(":")[0]].is_installed()]
    return choose(name for name in usual if name not in missing), missing


def _same_file(one: str, other: str) -> bool:
    with suppress(OSError):
        return os.path.samefile(one, other)
    return False


@contextmanager
def _plotting(path: str | None, *, force: bool) -> Iterator[Callable[[Entry], None]]:
    """Give a function that writes the plot. What would stop it is found before the long work."""
    if path is None:
        yield lambda _: None
        return
    image_format = os.path.splitext(path)[1][1:].lower()
    if image_format not in IMAGE_FORMATS:
        raise click.BadParameter("the name must end in .png, .svg or .pdf", param_hint="'--plot'")
    try:
        from tdagzip.bench.plot import draw
    except ImportError as error:
        fail(f"--plot needs matplotlib ({error}); install it with: pip install 'tdagzip[plot]'")
    # With no source to take after, the plot gets the mode of any new file.
    with (
        open_source(os.devnull) as nothing,
        open_target(path, nothing, force=force, chosen=True) as target,
    ):
        yield lambda entry: target.write(draw(entry, image_format))


def _render(
    survey: Survey, form: str, missing: list[str], *, on_samples: bool, totals: bool
) -> str:
    overall = total(survey.entries)
    entries = [] if totals else survey.entries
    files = [(one, paper.SAMPLES[i] if on_samples else None) for i, one in enumerate(entries)]
    if form == "json":
        return records.as_json(files, overall, survey.left_out)
    if form == "csv":  # A total among the files' rows would be counted twice in a sum.
        return records.as_csv(files or [(overall, None)])
    if on_samples and not totals:
        page = tables.paper_page(entries)
    else:
        page = tables.files_page(entries if len(entries) == 1 else [*entries, overall])
        if not on_samples and len((kinds := tables.kinds_table(survey.entries)).rows) > 2:
            page.tables.append(kinds)
    if missing:
        page.notes.append(f"Not installed: {', '.join(missing)}.")
    if survey.left_out:
        cause = "AFTER ERRORS" if survey.failed else "as empty"
        page.notes.append(f"Left out {cause}: {len(survey.left_out):,} of the inputs.")
    return tables.as_markdown(page) if form == "markdown" else tables.as_text(page)


def _print(text: str, form: str) -> None:
    """The table is for the terminal, so it takes the terminal's encoding. The rest are UTF-8."""
    encoding = sys.stdout.encoding if form == "table" and sys.stdout else "utf-8"
    OpenFile(1, "stdout").write(text.encode(encoding, "backslashreplace"))
