"""Finds the LZW streams of PDF files. Those of GIF and TIFF are found by formats/bitmaps."""

import re
from collections.abc import Iterator
from functools import partial

from tdagzip.encoder import drafts
from tdagzip.encoder.budget import Budget, Search
from tdagzip.encoder.settings import Settings
from tdagzip.formats import LZW
from tdagzip.formats.lzw.codes import Dialect
from tdagzip.formats.lzw.encode import Packed, read

_STREAM = re.compile(rb">>\s{0,9}stream\r?\n")
_LATE_CHANGE = re.compile(rb"/EarlyChange\s{1,9}0")
_LONGEST_DICTIONARY = 4096  # It may hold a palette.
_CLEAR = b"\x80"  # How a stream starts.


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    return drafts.apply(LZW, data, partial(in_pdf, room=room, budget=settings.budget))


def in_pdf(data: bytes, room: int, budget: Budget | None = None) -> Iterator[Packed]:
    """The whole streams, while they hold at most `room` bytes more than they take."""
    place, search = 0, Search(len(data), budget)
    while room > 0 and (name := data.find(LZW.signatures[0], max(place, search.floor))) >= 0:
        earliest, place = max(name - _LONGEST_DICTIONARY, place), name + _LONGEST_DICTIONARY
        if not (stream := _STREAM.search(data, name, place)):
            continue
        start, place = stream.end(), data.find(b"endstream", stream.end()) % (len(data) + 1)
        if not data.startswith(_CLEAR, start):
            search.fail(start)
            continue
        entries = max(data.rfind(b"obj", earliest, name), earliest)
        dialect = Dialect(8, high_first=1, early=int(not _LATE_CHANGE.search(data, entries, start)))
        if packed := read(data, start, place, dialect, room + place - start):
            room -= max(len(packed.text) - (packed.end - start), 0)
            # A stream may lack its end's code, but then it has filled its object, or been cut.
            if packed.ended or not data[packed.end + 2 : place].strip():
                yield packed
                search.succeed()
                continue
        search.fail(start, len(packed.text) if packed else 0)
