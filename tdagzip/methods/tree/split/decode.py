"""Cuts bytes into segments, and joins the segments of each part, so that like follows like.

The first stream lists each segment's part and length. The parts follow.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head

# Each segment is a turn of a loop in Python, so there may be only one for so many bytes.
BYTES_A_SEGMENT = 32
_MOST_BYTES_A_SEGMENT = 7  # In the list: two for its part, and five for its length.

HEAD = [("the count of segments", 2, 1 << 25)]


def check(head: Head, sizes: list[int], size: int) -> None:
    (count,) = head
    if count > most_segments(size) or sizes[0] > _MOST_BYTES_A_SEGMENT * count:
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


def most_segments(size: int) -> int:
    return size // BYTES_A_SEGMENT + 1
