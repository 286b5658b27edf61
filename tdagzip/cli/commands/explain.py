"""`tdagzip explain`: shows where the bits went."""

import os
import sys
from collections.abc import Iterable, Iterator
from itertools import islice

import click

from tdagzip.apps.explain import views
from tdagzip.apps.explain.blocks import Block, read_blocks
from tdagzip.apps.unpacked import UnpackingError, unpacked
from tdagzip.cli import flags, messages
from tdagzip.cli.files.handles import Place, is_terminal
from tdagzip.cli.files.opening import STANDARD_STREAM, FileError, OpenFile, open_source, open_target
from tdagzip.encoder.levels import LEVELS
from tdagzip.methods.choices import DEFAULT_LEVEL, NUMBERS

_PATH = click.Path(readable=False)
_BYTES_A_WRITE = 1 << 16


@click.command()
@click.argument("file", default=STANDARD_STREAM, type=_PATH, metavar="[FILE]")
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="List the N most surprising lines. With another view, show N lines, phrases or nodes.",
)
@click.option("--json", "as_json", is_flag=True, help="List the most surprising lines as JSON.")
@click.option("--baseline", type=_PATH, metavar="FILE", help="Learn from normal data first.")
@click.option("--html", type=_PATH, metavar="FILE", help="Write one self-contained page to FILE.")
@click.option("--definitions", is_flag=True, help="List the phrases of Solomonoff's method.")
@click.option("--tree", is_flag=True, help="Print the TDAG for Graphviz.")
@click.option(
    "--level",
    type=click.IntRange(min(NUMBERS), max(NUMBERS)),
    metavar="N",
    help=f"Use the model of this level, 1 to 9 (default {DEFAULT_LEVEL}).",
)
@click.option("--encoding", metavar="NAME", help="Read text as NAME, such as cp1251.")
@click.option(
    "--color",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    help="When to shade with colour. By default, in a terminal unless NO_COLOR is set.",
)
@click.option("-f", "--force", is_flag=True, help="Replace an existing page.")
def explain(
    file: str,
    top: int | None,
    as_json: bool,
    baseline: str | None,
    html: str | None,
    definitions: bool,
    tree: bool,
    level: int | None,
    encoding: str | None,
    color: str,
    force: bool,
) -> None:
    """Show where the bits go when FILE, or stdin, is compressed.

    By default each line has its number and its bits, and is shaded by surprise.
    """
    if definitions + tree + as_json + (html is not None) > 1:
        raise click.UsageError("Choose one of --json, --html, --definitions and --tree.")
    if (definitions or tree) and (baseline is not None or level):
        raise click.UsageError("--baseline and --level do not apply to --definitions or --tree.")
    if "" in (file, baseline, html):
        raise click.UsageError("A file's name is empty.")
    if file == baseline == STANDARD_STREAM:
        raise click.UsageError("FILE and --baseline cannot both be stdin.")
    flags.kernel_in_use()
    level = level or DEFAULT_LEVEL
    try:
        normal = _read_baseline(baseline, html, level, encoding) if baseline else b""
        with (
            open_source(file) as source,
            open_target(html or STANDARD_STREAM, source, force=force, chosen=True) as target,
        ):
            subject = views.Subject(_blocks(source, level, encoding), level, normal, messages.warn)
            if definitions:
                lines = views.definitions(subject, top)
            elif tree:
                lines = views.tree(subject, top)
            elif html:
                lines = views.html(subject, top, os.path.basename(source.name))
            elif as_json:
                lines = views.as_json(subject, top)
            elif top:
                lines = views.top(subject, top, color=_wants_color(color))
            else:
                lines = views.shaded(subject, color=_wants_color(color))
            _write(
                lines, target, "utf-8" if html or tree or not sys.stdout else sys.stdout.encoding
            )
    except MemoryError:
        messages.fail("out of memory; a lower --level needs less")


def _blocks(source: OpenFile, level: int, encoding: str | None) -> Iterator[Block]:
    def guessed(name: str) -> None:
        messages.warn(f"{source.name}: not UTF-8, so read as {name}; --encoding names another")

    try:
        chunks = unpacked(iter(source.read, b""))
        yield from read_blocks(chunks, LEVELS[level].block_size, encoding, guessed)
    except (UnpackingError, UnicodeError) as error:  # UTF-16 may not say which byte comes first.
        raise FileError(source.name, str(error)) from None


def _read_baseline(path: str, html: str | None, level: int, encoding: str | None) -> bytes:
    with open_source(path) as source:
        old = Place(html).status(follow=True) if html else None
        if old and source.size is not None and os.path.samestat(source.status, old):
            raise FileError(source.name, "is both the baseline and the output")
        blocks = list(islice(_blocks(source, level, encoding), 2))
    if not blocks:
        raise FileError(source.name, "the baseline is empty")
    if len(blocks) > 1:
        messages.warn(f"{source.name}: only its first {len(blocks[0].data):,} bytes are learned")
    return blocks[0].data


def _wants_color(when: str) -> bool:
    if when != "auto":
        return when == "always"
    return is_terminal(1) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _write(lines: Iterable[str], target: OpenFile, encoding: str) -> None:
    held = bytearray()
    for line in lines:
        held += f"{line}\n".encode(encoding, "backslashreplace")
        if len(held) >= _BYTES_A_WRITE:
            target.write(bytes(held))
            held.clear()
    target.write(bytes(held))
