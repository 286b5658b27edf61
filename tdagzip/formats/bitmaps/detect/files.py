"""The one table of the formats' readers."""

import struct
from collections.abc import Iterator

from tdagzip.encoder.budget import Budget, Search
from tdagzip.formats import BITMAPS
from tdagzip.formats.bitmaps.detect import bmp, gif, pnm, tiff
from tdagzip.formats.bitmaps.detect.pages import File

_READERS = {b"B": bmp.read, b"P": pnm.read, b"I": tiff.read, b"M": tiff.read, b"G": gif.read}


def read(data: bytes, start: int, search: Search) -> File | None:
    """The file at an opening, unless that is false."""
    try:
        return _READERS[data[start : start + 1]](data, start, search)
    except struct.error:  # The data ends inside its header.
        return File(len(data) + 1, [])


def find(data: bytes, budget: Budget | None = None) -> Iterator[tuple[int, File]]:
    """Each file that has pages, and where it starts."""
    place, search = 0, Search(len(data), budget)
    while (start := BITMAPS.next_item(data, place)) >= 0:
        if (file := read(data, start, search)) and file.pages:
            yield start, file
            search.suppose(min(file.end, len(data)) - start)
            place = max(file.end, search.floor)
        else:
            place = search.fail(start)
