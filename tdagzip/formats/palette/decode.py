"""Replaces each number of an array by its place in a sorted table of the values that occur.

That closes the gaps between values: prices in cents, or a sensor's counts times its gain, become
small integers again, as smooth as they were. docs/format/numbers.md specifies it.
The twin is formats/palette/palette.c.
"""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats import Applied, Head
from tdagzip.formats.numbers.form import FLOAT, SIGNED, Form
from tdagzip.formats.streams import Stream, StreamType

MOST_VALUES = 1 << 16
INDEX_WIDTH = 2

HEAD = [("the values' width", 1, 8), ("the values' offset", 0, 7)]


class Palette(NamedTuple):
    """How the numbers are stored, and the types of the two streams."""

    form: Form
    table: StreamType
    indices: StreamType


def apply(data: bytes, palette: Palette) -> Applied | None:
    """Declines if there are no values, or too many."""
    form = palette.form
    if not (values := values_of(data, form)):
        return None
    table, end = table_of(values, form), len(data) - (len(data) - form.offset) % form.width
    indices = Stream(palette.indices, indices_of(data, form, table))
    # The bytes before the first whole number, and after the last, stay on either side of the table.
    table = data[: form.offset] + table + data[end:]
    return Applied((form.width, form.offset), [Stream(palette.table, table), indices])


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
    values = _pieces(table, width, offset)
    places = [int.from_bytes(index, "little") for index in _pieces(indices, INDEX_WIDTH, 0)]
    if max(places) >= len(values):
        raise CorruptError("an index lies outside its palette")
    return b"".join([table[:offset], *(values[place] for place in places), table[end:]])


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0


def distinct(data: bytes, form: Form) -> bytes:
    """The numbers that are unlike any before them, or nothing if they are too many."""
    if _native.in_use():
        return _native.core.palette_distinct(data, form.width, form.offset)
    found = dict.fromkeys(_pieces(data, form.width, form.offset))
    return b"".join(found) if len(found) <= MOST_VALUES else b""


def values_of(data: bytes, form: Form) -> list[int]:
    """The bits of each `distinct` number, from the least to the greatest."""
    found = distinct(data, form)
    order, sign = form.order, 1 << 8 * form.width - 1
    values = sorted(int.from_bytes(piece, order) for piece in _pieces(found, form.width, 0))
    positive, negative = [v for v in values if v < sign], [v for v in values if v >= sign]
    if form.family == FLOAT:
        return negative[::-1] + positive
    return negative + positive if form.family == SIGNED else values


def table_of(values: list[int], form: Form) -> bytes:
    """The values, stored as the array stores them."""
    width, order = form.width, form.order
    return b"".join(value.to_bytes(width, order) for value in values)


def indices_of(data: bytes, form: Form, table: bytes) -> bytes:
    """Each number's place in `table`, which holds them all."""
    if _native.in_use():
        return _native.core.palette_indices(data, form.width, form.offset, table)
    values = enumerate(_pieces(table, form.width, 0))
    places = {value: place.to_bytes(INDEX_WIDTH, "little") for place, value in values}
    return b"".join(places[piece] for piece in _pieces(data, form.width, form.offset))


def _pieces(data: bytes, width: int, offset: int) -> list[bytes]:
    return [data[start : start + width] for start in range(offset, len(data) - width + 1, width)]
