"""Each way to explain a file, as lines of output. A view imports only what it needs."""

import heapq
import re
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import NamedTuple

from tdagzip.apps.explain import shading
from tdagzip.apps.explain.blocks import Block, characters
from tdagzip.apps.explain.odd import OddLine, odd_lines

_ODD_LINES, _PHRASES, _NODES = 10, 40, 40  # Unless another count is asked for.


class Subject(NamedTuple):
    """What to explain, and with which model. `warn` is told if only a part is used."""

    blocks: Iterator[Block]
    level: int
    baseline: bytes
    warn: Callable[[str], None]


def shaded(subject: Subject, *, color: bool) -> Iterator[str]:
    """The text, shaded for a terminal."""
    from tdagzip.apps.explain import terminal

    blocks, level, baseline, _ = subject
    totals = shading.Totals()
    rows = (row for block in blocks for row in shading.rows(block, level, baseline, totals))
    return terminal.shaded(rows, totals, color=color)


def top(subject: Subject, count: int, *, color: bool) -> Iterator[str]:
    """The most surprising lines, oddest first, each with its most surprising field marked."""
    from tdagzip.apps.explain import terminal

    odd: list[OddLine] = []
    for block in subject.blocks:
        if not odd:
            yield f"{'offset' if block.binary else 'line':>7} {'score':>7} {'bits':>7}  text"
        _add_odd(odd, block, subject, count)
    for line in odd:
        yield from terminal.marked(line, color=color)


def as_json(subject: Subject, count: int | None) -> Iterator[str]:
    """The same for a program. It is all ASCII, so a terminal finds nothing in it to obey."""
    import json

    odd: list[OddLine] = []
    place = "line"
    for block in subject.blocks:
        place = "offset" if block.binary else "line"
        _add_odd(odd, block, subject, count or _ODD_LINES)
    yield json.dumps({"lines": [_record(line, place) for line in odd]}, indent=2)


def html(subject: Subject, count: int | None, name: str) -> Iterator[str]:
    """A page with the most surprising lines, and then the shaded text."""
    from tdagzip.apps.explain.page import page

    odd: list[OddLine] = []
    totals = shading.Totals()

    def rows() -> Iterator[shading.Row]:
        for block in subject.blocks:
            _add_odd(odd, block, subject, count or _ODD_LINES)
            yield from shading.rows(block, subject.level, subject.baseline, totals)

    return page(name, rows(), totals, odd)


def definitions(subject: Subject, count: int | None) -> Iterator[str]:
    """The phrases that saved most. Each is between bars, so that its spaces show."""
    from tdagzip.apps.explain.phrases import MOST_TEXT, phrases

    best, made, saved = phrases(_start(subject, MOST_TEXT), count or _PHRASES)
    if best:
        yield f"{'bits saved':>11} {'places':>7}  phrase"
    for phrase in best:
        yield f"{phrase.bits:11.1f} {phrase.places:7}  |{phrase.text}|"
    yield f"{made:,} definition{'s' * (made != 1)} saved {saved:,.0f} bits"


def tree(subject: Subject, count: int | None) -> Iterator[str]:
    """The TDAG, for Graphviz."""
    from tdagzip.apps.explain.tree import MOST_TEXT, graph

    block = _start(subject, MOST_TEXT)
    return graph(characters(block.data, binary=block.binary), count or _NODES)


def _record(line: OddLine, place: str) -> dict[str, object]:
    # Strict parsers refuse the lone surrogates that stand for bytes which are not UTF-8.
    text, field = re.sub("[\udc80-\udcff]", "\ufffd", line.text), line.field
    return {
        place: line.number,
        "text": text,
        "bits": round(line.bits, 1),
        "score": round(line.score, 1),
        "field": field and {"text": text[field], "start": field.start, "end": field.stop},
    }


def _add_odd(odd: list[OddLine], block: Block, subject: Subject, count: int) -> None:
    odd += odd_lines(block, count, subject.level, subject.baseline)
    odd[:] = heapq.nlargest(count, odd, key=attrgetter("score"))


def _start(subject: Subject, size: int) -> Block:
    block = next(subject.blocks, Block(b""))
    if len(block.data) > size:
        subject.warn(f"only the first {size:,} bytes are used")
    return block._replace(data=block.data[:size])
