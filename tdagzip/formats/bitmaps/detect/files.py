"""The one table of the formats' readers."""

import struct
from collections.abc import Iterator
from importlib import import_module
from typing import cast

from tdagzip.encoder.budget import Budget, Search
from tdagzip.formats import BITMAPS
from tdagzip.formats.bitmaps.detect.pages import File

# By an opening's first byte. Each is a module with a `read`.
_READERS = {b"B": "bmp", b"P": "pnm", b"I": "tiff", b"M": "tiff", b"G": "gif"}
_FEWEST_BYTES = 512  # Of a file. Less does not repay the streams.


def read(data: bytes, start: int, search: Search) -> File | None:
    """The file at an opening, unless that is false."""
    reader = import_module(f"{__package__}.{_READERS[data[start : start + 1]]}")
    try:
        return cast(File | None, reader.read(data, start, search))
    except struct.error:  # The data ends inside its header.
        return File(len(data) + 1, [])


def find(data: bytes, budget: Budget | None = None) -> Iterator[tuple[int, File]]:
    """Each file that has pages worth taking, and where it starts."""
    place, search = 0, Search(len(data), budget)
    while (start := BITMAPS.next_item(data, place)) >= 0:
        if (file := read(data, start, search)) and file.pages:
            if file.end - start >= _FEWEST_BYTES:
                yield start, file
            search.suppose(min(file.end, len(data)) - start)
            place = max(file.end, search.floor)
        else:
            place = search.fail(start)
