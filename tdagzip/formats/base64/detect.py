"""Finds runs of base64. The twin of `next_line` is in formats/base64/detect.c."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.formats import BASE64

if TYPE_CHECKING:
    from tdagzip.formats.base64.encode import Run

_SHORTEST_LINE = 60
_SHORTEST_RUN = 384  # Shorter ones are mostly keys and hashes, which decoding would not shrink.
_LEAST_VARIETY = 26  # Hexadecimal numbers, DNA and proteins use fewer characters.

_LETTER = rb"[A-Za-z0-9+/_-]"
# As in files, folded headers, strings of JSON and lists of those, and XML.
_BREAK = rb'\r?\n[ \t]{0,40}|(?:\\r)?\\n(?:",\r?\n {0,40}")?|(?:&#13;|&#xD;)?(?:&#10;|&#xA;|\n)'


def unpack(data: bytes, _room: int, _settings: Settings) -> drafts.Step | None:
    runs = list(_runs(data))
    return drafts.apply(BASE64, data, runs) if runs else None


def next_line(data: bytes, start: int) -> int:
    """Where the next line starts that looks like base64 and is long, or may be continued, or -1."""
    if _native.in_use():
        return _native.core.next_base64(data, start)
    for line in re.compile(rb"%b{%d,}" % (_LETTER, _SHORTEST_LINE)).finditer(data, start):
        seen = bytes(set(line[0][:_SHORTEST_RUN]))
        goes_on = data[line.end() : line.end() + 1] in (b"\r", b"\n", b"\\", b"&")
        is_varied = len(seen) >= _LEAST_VARIETY and seen.lower() != seen != seen.upper()
        if is_varied and (goes_on or len(line[0]) >= _SHORTEST_RUN):
            return line.start()
    return -1


def _runs(data: bytes) -> Iterator[Run]:
    done = resume = 0
    while (start := next_line(data, resume)) >= 0:
        run = _run_around(data, start, done)
        resume = run.end
        if run.end - run.start >= _SHORTEST_RUN:
            done = run.end
            yield run


def _run_around(data: bytes, start: int, floor: int) -> Run:
    """The run that has a line at `start`. It starts no earlier than `floor`."""
    from tdagzip.formats.base64.decode import Dialect
    from tdagzip.formats.base64.encode import Run

    def letters_end(position: int) -> int:
        return _end_of(rb"%b*" % _LETTER, data, position)

    if data[max(start - 1, 0) : start + 1] == b"\\n":  # The n belongs to a line break.
        start += 1
    end = letters_end(start)
    line_break, first = data[end : _end_of(_BREAK, data, end)], end - start
    width = letters_end(end + len(line_break)) - end - len(line_break) if line_break else 0
    if width < _SHORTEST_LINE or width < first:
        end, dialect = _end_of(b"={0,2}", data, end), Dialect()
    else:
        # Dull lines, such as those of a file's header, may have come before this one.
        line = re.compile(rb"%b{%d}%b" % (_LETTER, width, re.escape(line_break)))
        pitch = width + len(line_break)
        while first == width and start - pitch >= floor and line.match(data, start - pitch):
            start -= pitch
        if start == 0 and width % 4 == 0:  # The block starts inside a line, and perhaps a group.
            start, first = first % 4, first - first % 4
        tail = rb"(?:%b)*+%b{0,%d}={0,2}" % (line.pattern, _LETTER, width)
        end = _end_of(tail, data, end + len(line_break))
        dialect = Dialect(0, first, width, line_break)
    for_urls = max(data.find(b"-", start, end), data.find(b"_", start, end)) >= 0
    return Run(start, end, dialect._replace(for_urls=int(for_urls)))


def _end_of(pattern: bytes, data: bytes, position: int) -> int:
    found = re.compile(pattern).match(data, position)
    return found.end() if found else position
