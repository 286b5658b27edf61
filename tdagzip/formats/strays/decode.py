"""Puts stray bytes back before markers.

The streams are the notes, and the data without the strays. Places are counted in markers, so that
the same fill before each restart marker has the same note.
"""

import io
import re
from itertools import islice

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head

HEAD = [("the count of stray bytes", 1, 1 << 30)]

MARKER = re.compile(rb"\xff[^\0\xff]")


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or sizes[0] <= head[0] or sizes[1] != size - head[0]:
        raise CorruptError("the streams of stray bytes have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, rest = Reader(streams[0]), streams[1]
    data, markers, done, left = io.BytesIO(), MARKER.finditer(rest), 0, head[0]
    while notes.left:
        passed = notes.number("the count of markers passed", 0, len(rest))
        if (marker := next(islice(markers, passed, None), None)) is None:
            raise CorruptError("stray bytes have no marker to come before")
        strays = notes.take(notes.number("the length of stray bytes", 1, left))
        data.writelines((rest[done : marker.start()], strays))
        done, left = marker.start(), left - len(strays)
    if left:
        raise CorruptError("the stray bytes do not add up to their count")
    data.write(memoryview(rest)[done:])
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return size  # A copy of the bytes between two markers.
