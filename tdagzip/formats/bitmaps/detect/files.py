"""The one table of the formats' readers."""

import struct
from collections.abc import Iterator

from tdagzip.formats import BITMAPS
from tdagzip.formats.bitmaps.detect import bmp, gif, pnm, tiff
from tdagzip.formats.bitmaps.detect.pages import File

_READERS = {b"B": bmp.read, b"P": pnm.read, b"I": tiff.read, b"M": tiff.read, b"G": gif.read}
# The search ends after so many false openings, and one more for each so many bytes.
_FREE_FAILURES, _BYTES_A_FAILURE = 16, 2048


def read(data: bytes, start: int) -> File | None:
    """The file at an opening, unless that is false."""
    try:
        return _READERS[data[start : start + 1]](data, start)
    except struct.error:  # The data ends inside its header.
        return File(len(data) + 1, [])


def find(data: bytes) -> Iterator[tuple[int, File]]:
    """Each file that has pages, and where it starts."""
    place, failures = 0, _FREE_FAILURES + len(data) // _BYTES_A_FAILURE
    while failures > 0 and (start := BITMAPS.next_item(data, place)) >= 0:
        file, place = read(data, start), start + 1
        if file and file.pages:
            yield start, file
            place = file.end
        else:
            failures -= 1 + (file.walked // _BYTES_A_FAILURE if file else 0)
