"""What the experiments' commands share: the seed, the user's files, and tables."""

import os
from collections.abc import Iterable, Sequence

import click

from tdagzip.apps.events.layout import EventLayout, Note
from tdagzip.apps.events.reading import Stream, read_streams
from tdagzip.apps.text import read_text
from tdagzip.cli.messages import fail, printable, warn

NO_FIGURE = "Solomonoff proposed this test, but gave no figure."
Row = Sequence[str | float]
PATH = click.Path(readable=False)
seed_option = click.option(
    "--seed", type=int, default=0, metavar="N", help="Seed the random choices (default 0)."
)
texts_argument = click.argument("paths", nargs=-1, type=PATH, metavar="[FILE|DIR]...")


def entries(folder: str) -> list[str]:
    """What is in a folder, in order, without hidden files and those that Windows or Word adds."""
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        fail(f"{folder}: {error.strerror}")
    return [
        os.path.join(folder, name)
        for name in names
        if not name.startswith((".", "~$", "~WR"))
        and name.lower() not in ("desktop.ini", "thumbs.db", "__macosx")
    ]


def files_in(folder: str) -> list[str]:
    """The regular files at any depth. Links to folders are not followed."""
    found = []
    for path in entries(folder):
        if os.path.isfile(path):
            found.append(path)
        elif os.path.isdir(path) and not os.path.islink(path):
            found += files_in(path)
    return found


def expanded(paths: Iterable[str]) -> list[str]:
    """Each file, and each file under each folder, once."""
    files = (file for path in paths for file in (files_in(path) if os.path.isdir(path) else [path]))
    return list(dict.fromkeys(files))


def read_events(paths: Iterable[str], layout: EventLayout, note: Note = warn) -> list[Stream]:
    """The events of each of those files, as `predict` reads them."""
    return read_streams(expanded(paths), layout, note)


def read_all(paths: Iterable[str]) -> dict[str, str]:
    """The text of each file, and of each file under each folder, by its path."""
    return {file: read_text(file) for file in expanded(paths)}


def text_or_essay(paths: Sequence[str]) -> str:
    """All of these files' text or, if there are none, an essay that comes with tdagzip."""
    from tdagzip.bench.paper import corpora

    return "\n".join(read_all(paths or [str(corpora() / "sample.txt")]).values())


def say(text: str = "") -> None:
    """Print a line, which may hold a user's text."""
    click.echo(printable(text))


def table(heads: Sequence[str], rows: Iterable[Row]) -> None:
    """Print columns between blank lines. A number is a share, and is shown as a percentage."""
    cells = [
        [printable(cell) if isinstance(cell, str) else f"{cell:.1%}" for cell in row]
        for row in [heads, *rows]
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    say()
    for first, *rest in cells:
        say("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip())
    say()
