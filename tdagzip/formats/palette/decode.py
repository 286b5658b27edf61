"""Looks up each number of an array by its index in a sorted table of the values that occur.

Indices close the gaps between values: prices in cents, or a sensor's counts times its gain, become
small integers again, as smooth as they were. docs/format/numbers.md specifies it.
The twin is formats/palette/decode.c.
"""

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head

MOST_VALUES = 1 << 16
INDEX_WIDTH = 2

HEAD = [("the values' width", 1, 8), ("the values' offset", 0, 7)]


def check(head: Head, sizes: list[int], size: int) -> None:
    width, offset = head
    count, after = divmod(size - offset, width)
    if len(sizes) != 2 or count < 1 or sizes[1] != INDEX_WIDTH * count:
        raise CorruptError("a palette's indices have the wrong length")
    values, spare = divmod(sizes[0] - offset - after, width)
    if spare or not 0 < values <= MOST_VALUES:
        raise CorruptError("a palette's table has the wrong length")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    (width, offset), (table, indices) = head, streams
    if _native.in_use():
        return _native.core.palette_expand(table, width, offset, indices)
    end = len(table) - (size - offset) % width
    values = pieces(table, width, offset)
    places = [int.from_bytes(index, "little") for index in pieces(indices, INDEX_WIDTH, 0)]
    if max(places) >= len(values):
        raise CorruptError("an index lies outside its palette")
    return b"".join([table[:offset], *(values[place] for place in places), table[end:]])


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0


def pieces(data: bytes, width: int, offset: int) -> list[bytes]:
    return [data[start : start + width] for start in range(offset, len(data) - width + 1, width)]
