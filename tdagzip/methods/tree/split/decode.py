"""Cuts bytes into segments, and joins the segments of each part, so that like follows like.

The first stream lists each segment's part and length. The parts follow.
"""

import io
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.formats import Applied, Head
from tdagzip.formats.streams import SIDE, Stream, StreamType

# Each segment is a turn of a loop in Python, so there may be only one for so many bytes.
BYTES_A_SEGMENT = 32
_MOST_BYTES_A_SEGMENT = 7  # In the list: two for its part, and five for its length.

HEAD = [("the count of segments", 2, 1 << 25)]


class Cuts(NamedTuple):
    """The type of each part, and each segment's part and length, in order."""

    types: Sequence[StreamType]
    segments: Sequence[tuple[int, int]]


def apply(data: bytes, cuts: Cuts) -> Applied | None:
    """Declines if there is only one part, or the segments are too many or do not cover `data`."""
    if len(cuts.types) < 2 or len(cuts.segments) > _most_segments(len(data)):
        return None
    if sum(length for _, length in cuts.segments) != len(data):
        return None
    pieces: list[list[memoryview]] = [[] for _ in cuts.types]
    start = 0
    for part, length in cuts.segments:
        pieces[part].append(memoryview(data)[start : start + length])
        start += length
    order = Stream(SIDE, b"".join(map(pack_numbers, cuts.segments)))
    parts = map(Stream, cuts.types, map(b"".join, pieces))
    return Applied((len(cuts.segments),), [order, *parts])


def check(head: Head, sizes: list[int], size: int) -> None:
    (count,) = head
    if count > _most_segments(size) or sizes[0] > _MOST_BYTES_A_SEGMENT * count:
        raise CorruptError("the count of segments is out of range")
    if len(sizes) < 3 or sum(sizes[1:]) != size:
        raise CorruptError("the parts do not add up to the whole")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    order, parts = Reader(streams[0]), [memoryview(part) for part in streams[1:]]
    whole = io.BytesIO()
    whole.seek(size - 1)  # Making all the room at once spares the copies of growing.
    whole.write(b"\0")
    whole.seek(0)
    for _ in range(head[0]):
        part = order.number("a segment's part", 0, len(parts) - 1)
        length = order.number("a segment's length", 1, len(parts[part]))
        whole.write(parts[part][:length])
        parts[part] = parts[part][length:]
    if order.left or any(parts):
        raise CorruptError("the segments do not add up to the parts")
    return whole.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0


def _most_segments(size: int) -> int:
    return size // BYTES_A_SEGMENT + 1
