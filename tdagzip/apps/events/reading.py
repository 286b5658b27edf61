"""From files to streams of events."""

import csv
import io
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from tdagzip.apps.events.history import Entry, entries_in
from tdagzip.apps.events.layout import EventLayout, Note
from tdagzip.apps.events.table import read_table
from tdagzip.apps.events.times import UNKNOWN, Cell, Time, combined, read_times
from tdagzip.apps.text import InputError, name_of, read_text

UNITS = ("lines", "words", "characters")


@dataclass
class Stream:
    """Events in the order in which they happened."""

    name: str
    events: list[str]
    times: list[Time] = field(default_factory=list)  # One for each event, or none.
    header: list[str] | None = None  # The names of the events' columns, and then of the times'.
    is_history: bool = False  # Then the order is the file's, and some times may be unknown.

    @property
    def seconds(self) -> list[float]:
        """The times, as plain numbers."""
        return [time.seconds for time in self.times]


def read_streams(paths: Sequence[str], layout: EventLayout, note: Note) -> list[Stream]:
    """Each file's events. The files' times are read as one column, since one may settle another."""
    read = [_read(path, layout, note) for path in paths]
    if not layout.time_columns:
        return [stream for stream, _ in read]
    times = iter(read_times([one for _, cells in read for one in cells], layout.time_format, note))
    return [
        _in_order(replace(stream, times=list(islice(times, len(cells)))), note)
        for stream, cells in read
    ]


def joined(streams: Sequence[Stream]) -> Stream:
    """One stream of all the events: by their times, or else file after file."""
    events = [event for stream in streams for event in stream.events]
    name = ", ".join(stream.name for stream in streams)
    if any(stream.is_history and stream.times for stream in streams):
        times = [time for one in streams for time in one.times or [UNKNOWN] * len(one.events)]
        return Stream(name, events, times, is_history=True)
    times = [time for stream in streams for time in stream.times]
    return _sorted(Stream(name, events, times, streams[0].header if streams else None))


def record(cells: Sequence[str]) -> str:
    """Cells as a line of CSV, with no line end. No two lists give the same line."""
    line = io.StringIO()
    csv.writer(line).writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def _read(path: str, layout: EventLayout, note: Note) -> tuple[Stream, list[Cell]]:
    name = name_of(path)

    def tell(text: str) -> None:
        note(f"{name}: {text}")

    text = read_text(
        path,
        layout.encoding,
        lambda page: tell(f"took the text as {page}; if not, give --encoding"),
    )
    # An accent may be saved apart from its letter, and DOS ends a file with Ctrl-Z.
    text = unicodedata.normalize("NFC", text).removesuffix("\x1a")
    if not layout.columns and layout.history and (entries := entries_in(text, path)) is not None:
        commands = [entry.command for entry in entries]
        if layout.unit != "lines":
            return Stream(name, _split("".join(f"{one}\n" for one in commands), layout.unit)), []
        return Stream(name, commands, _times_of(entries, name, tell), is_history=True), []
    if not layout.columns:
        events = _split(text, layout.unit)
        if layout.unit == "lines" and len(set(events)) > max(0.95 * len(events), 100):
            tell("hardly a line repeats; for a table give --column, and for prose --unit")
        return Stream(name, events), []
    try:
        header, rows = read_table(text, layout, tell)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    count = len(layout.columns)
    if blank := [row.line for row in rows if not any(row.cells[:count])]:
        if len(blank) == len(rows):
            raise InputError(f"{name}: column '{layout.columns[0]}' is empty in every row")
        tell(f"left out rows with no event: {len(blank):,}, the first on line {blank[0]}")
        rows = [row for row in rows if any(row.cells[:count])]
    events = [record(row.cells[:count]) if count > 1 else row.cells[0] for row in rows]
    if not layout.time_columns:
        return Stream(name, events, header=header), []
    cells = [Cell(combined(row.cells[count:]), name, row.line) for row in rows]
    if untimed := next((cell for cell in cells if not cell.text), None):
        raise InputError(f"{name}: line {untimed.line} has an event but no time")
    return Stream(name, events, header=header), cells


def _times_of(entries: Sequence[Entry], name: str, tell: Note) -> list[Time]:
    """A history's commands matter more than its times, so a doubt about those is no error."""
    cells = [
        Cell(entry.time, name, number) for number, entry in enumerate(entries, 1) if entry.time
    ]
    try:
        known = read_times(cells, None, tell)
    except InputError:
        tell("left out the times, as their spelling is unclear")
        return []
    # Counting from 1970 lets several histories follow each other.
    times = (Time(one.moment.timestamp(), one.moment) if one.moment else one for one in known)
    return [next(times) if entry.time else UNKNOWN for entry in entries] if known else []


def _split(text: str, unit: str) -> list[str]:
    if unit == "characters":
        return list(text)
    if unit == "words":
        return text.split()
    return [event for line in text.split("\n") if (event := line.strip())]


def _in_order(stream: Stream, note: Note) -> Stream:
    steps = [later - earlier for earlier, later in pairwise(stream.seconds)]
    back = sum(step < 0 for step in steps)
    if not back:
        return stream
    note(f"{stream.name}: sorted the rows by time; steps back: {back:,}")
    if back > sum(step > 0 for step in steps):  # Newest first, so rows with equal times are too.
        stream = replace(stream, events=stream.events[::-1], times=stream.times[::-1])
    return _sorted(stream)


def _sorted(stream: Stream) -> Stream:
    if not stream.times:
        return stream
    order = sorted(range(len(stream.times)), key=stream.seconds.__getitem__)
    return replace(
        stream, events=[stream.events[i] for i in order], times=[stream.times[i] for i in order]
    )
