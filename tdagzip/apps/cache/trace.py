"""Reads a trace: an id on each line, or a table with a column of ids and perhaps one of users."""

import csv
import re
from typing import NamedTuple

from tdagzip.apps.events.layout import EventLayout, Note
from tdagzip.apps.events.reading import read_streams
from tdagzip.apps.text import InputError

_NUMBER = re.compile(r'"?-?\d+"?')


class Trace(NamedTuple):
    """For each request, its segment and its user."""

    segments: list[str]
    users: list[str]


def read_trace(path: str, layout: EventLayout, note: Note) -> Trace:
    """Read a file. The layout's columns, if it has any, are the ids' and then the users'."""
    [stream] = read_streams([path], layout, note)

    def tell(text: str) -> None:
        note(f"{stream.name}: {text}")

    if len(layout.columns) > 1:
        rows = list(csv.reader(stream.events))
        if blank := sum(not segment for segment, _ in rows):
            tell(f"left out rows with a user but no id: {blank:,}")
        trace = Trace([row[0] for row in rows if row[0]], [row[1] for row in rows if row[0]])
    else:
        segments = stream.events if layout.columns else _ids(stream.events, tell)
        trace = Trace(segments, [""] * len(segments))
    if not trace.segments:
        raise InputError(f"{stream.name}: has no requests")
    return trace


def _ids(lines: list[str], note: Note) -> list[str]:
    """The lines without comments, and without a heading or a footer around ids that are numbers."""
    kept = [line for line in lines if not line.startswith("# ")]
    numbers = [i for i, line in enumerate(kept) if _NUMBER.fullmatch(line)]
    if 2 * len(numbers) > len(kept) and numbers[-1] - numbers[0] + 1 == len(numbers):
        outside = {*kept[: numbers[0]], *kept[numbers[-1] + 1 :]}
        if len(outside) == len(kept) - len(numbers):  # What repeats is more likely an id.
            kept = [kept[i] for i in numbers]
    if len(kept) < len(lines):
        note(f"left out comments, headings and footers: {len(lines) - len(kept):,}")
    if 2 * sum(bool(re.search(r"[\t;|, ]", line)) for line in kept) > len(kept):
        note("took each whole line as an id; if this is a table, give --column")
    return kept
