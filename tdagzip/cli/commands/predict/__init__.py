"""The command `predict`."""

from collections.abc import Sequence

import click

from tdagzip.apps.events.layout import EventLayout
from tdagzip.apps.events.reading import UNITS, Stream, joined, read_streams
from tdagzip.apps.events.times import FORMATS
from tdagzip.apps.text import InputError
from tdagzip.cli import messages
from tdagzip.cli.commands.predict import output
from tdagzip.cli.commands.predict.forecast import forecast
from tdagzip.cli.commands.predict.models import (
    MODELS,
    SAVEABLE,
    USUALLY_SCORED,
    check_target,
    compare,
    learn,
    save_model,
    starting_model,
)
from tdagzip.cli.files.handles import is_terminal

DEFAULT_TOP = 5
_FILE = click.Path(readable=False)


def _delimiter(_ctx: click.Context, _param: click.Parameter, value: str | None) -> str | None:
    value = {"tab": "\t", r"\t": "\t", "space": " "}.get(value or "", value)
    if value is not None and (len(value) != 1 or value in '"\r\n'):
        raise click.BadParameter("give tab, space, or one character other than a quote")
    return value


def _time_format(_ctx: click.Context, _param: click.Parameter, value: str | None) -> str | None:
    if value is not None and value not in FORMATS and "%" not in value:
        raise click.BadParameter(f"give one of {', '.join(FORMATS)}, or a pattern with % in it")
    return value


def _encoding(_ctx: click.Context, _param: click.Parameter, value: str | None) -> str | None:
    try:
        "".encode(value or "utf-8")
    except (LookupError, ValueError):
        raise click.BadParameter(f"there is no text encoding named '{value}'") from None
    return value


@click.command()
@click.argument("paths", nargs=-1, type=_FILE, metavar="[FILE]...")
@click.option("--unit", type=click.Choice(UNITS), help="What an event is (default lines).")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME|N",
    help="Read a table, and take events from this column. Repeat it to join several.",
)
@click.option(
    "--time-column",
    "time_columns",
    multiple=True,
    metavar="NAME|N",
    help="Also say when the next event is due. Repeat it if date and time are apart.",
)
@click.option(
    "--time-format",
    callback=_time_format,
    metavar="FORMAT",
    help=f"For unclear times: {', '.join(FORMATS)}, or a pattern such as '%d/%m/%Y %Hh%M'.",
)
@click.option(
    "--delimiter",
    callback=_delimiter,
    metavar="CHAR",
    help="The table's: a character, tab or space.",
)
@click.option("--header/--no-header", default=None, help="Whether the table has a row of names.")
@click.option(
    "--no-history",
    "history",
    flag_value=False,
    default=True,
    help="Take each line as it is, even in a shell's history.",
)
@click.option("--encoding", callback=_encoding, metavar="NAME", help="The files', such as cp1250.")
@click.option(
    "--model",
    "models",
    multiple=True,
    type=click.Choice(list(MODELS)),
    help="The model (default predictor). With --evaluate, repeat it for each one to score.",
)
@click.option(
    "--no-blend",
    "blend",
    flag_value=False,
    default=True,
    help="Have the tdag predict from one context, as in the paper.",
)
@click.option(
    "--after",
    multiple=True,
    metavar="EVENT",
    help="Say what follows EVENT, without learning from it. Repeat it for a run, oldest first.",
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"Print the N likeliest events (default {DEFAULT_TOP}).",
)
@click.option("--evaluate", is_flag=True, help="Score the models on each FILE, from nothing.")
@click.option("--generate", type=click.IntRange(min=0), metavar="N", help="Sample N more events.")
@click.option("--seed", type=click.IntRange(min=0), metavar="S", help="Make the sample repeatable.")
@click.option("--load", type=_FILE, metavar="FILE", help="Start from a saved model.")
@click.option("--save", type=_FILE, metavar="FILE", help="Save the model after the last event.")
@click.option("-f", "--force", is_flag=True, help="Let --save replace a file that was not loaded.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("-q", "--quiet", is_flag=True, help="Don't report guesses about the files.")
def predict(
    paths: Sequence[str],
    unit: str | None,
    columns: tuple[str, ...],
    time_columns: tuple[str, ...],
    time_format: str | None,
    delimiter: str | None,
    header: bool | None,
    history: bool,
    encoding: str | None,
    models: Sequence[str],
    blend: bool,
    after: tuple[str, ...],
    top: int | None,
    evaluate: bool,
    generate: int | None,
    seed: int | None,
    load: str | None,
    save: str | None,
    force: bool,
    as_json: bool,
    quiet: bool,
) -> None:
    """Learn the events in each FILE, or stdin, and print the likeliest next ones.

    An event is a line, a word, a character, or a row's value in a column of a table. The encoding,
    a shell's history, the delimiter, the header and the spelling of dates are detected.
    """
    layout = EventLayout(
        unit or "lines", columns, time_columns, time_format, delimiter, header, encoding, history
    )
    paths = paths or ([] if is_terminal(0) else ["-"])
    is_named = not all(one.isdecimal() for one in (*columns, *time_columns))
    names = models or (USUALLY_SCORED if evaluate else ["predictor"])
    faults = {
        "--unit and --column exclude each other.": unit and columns,
        "--time-column needs --column, for the events.": time_columns and not columns,
        "--time-format needs --time-column.": time_format and not time_columns,
        "--delimiter and --header need --column.": not columns
        and (delimiter or header is not None),
        "With --no-header, give the columns by number.": header is False and is_named,
        "Columns are numbered from 1.": "0" in (*columns, *time_columns),
        "Give only one of --top, --evaluate and --generate.": (
            (top is not None) + evaluate + (generate is not None) > 1
        ),
        "--after excludes --evaluate and --generate.": after and (evaluate or generate is not None),
        "--after needs an event.": "" in after,
        "--no-blend needs --model tdag.": not blend and "tdag" not in names,
        "--seed needs --generate.": seed is not None and generate is None,
        "Only --evaluate takes more than one --model.": len(models) > 1 and not evaluate,
        "--evaluate starts from nothing, and saves nothing.": evaluate and (load or save),
        "--load and --model exclude each other: the file names its model.": load and models,
        "--load and --save need a file's name.": {load, save} & {"", "-"},
        f"Only these models can be saved: {', '.join(SAVEABLE)}.": save and {*models} - {*SAVEABLE},
        "Give a FILE, or pipe events in.": not paths and not load,
    }
    for fault, is_present in faults.items():
        if is_present:
            raise click.UsageError(fault)
    if quiet:
        messages.verbosity = messages.QUIET
    if save:
        check_target(save, paths, load, force=force)
    name, model = starting_model(names[0], load, blend=blend)
    streams = _read(paths, layout, may_be_empty=bool(load))
    if evaluate:
        comparison = compare([one for one in streams if one.events], names, blend=blend)
        output.print_scores(comparison, as_json=as_json)
        return
    learned = learn(joined(streams), name, model)
    if save:  # Before a sample is drawn, since the model learns from that too.
        save_model(model, save)
    if generate is None:
        found = forecast(learned, top or DEFAULT_TOP, after, layout)
        output.print_forecast(learned, found, as_json=as_json)
    else:
        from tdagzip.cli.commands.predict.sample import print_sample

        print_sample(learned, layout, generate, seed, as_json=as_json)


def _read(paths: Sequence[str], layout: EventLayout, *, may_be_empty: bool) -> list[Stream]:
    notes: list[str] = []  # Held back, so that an error stands alone.
    streams = read_streams(paths, layout, notes.append)
    empty = [stream.name for stream in streams if not stream.events]
    if len(empty) < len(streams):
        notes += [f"{name}: no events" for name in empty]
    elif not may_be_empty:
        raise InputError(f"{', '.join(empty)}: no events")
    for note in notes:
        messages.warn(note)
    return streams
