"""Splits an array into a sorted table and indices. The twin is formats/palette/encode.c."""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.formats.numbers.form import FLOAT, SIGNED, Form
from tdagzip.formats.palette.decode import INDEX_WIDTH, MOST_VALUES, pieces
from tdagzip.formats.streams import Stream, StreamType
from tdagzip.formats.transform import Applied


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


def distinct(data: bytes, form: Form) -> bytes:
    """The numbers that are unlike any before them, or nothing if they are too many."""
    if _native.in_use():
        return _native.core.palette_distinct(data, form.width, form.offset)
    found = dict.fromkeys(pieces(data, form.width, form.offset))
    return b"".join(found) if len(found) <= MOST_VALUES else b""


def values_of(data: bytes, form: Form) -> list[int]:
    """The bits of each `distinct` number, from the least to the greatest."""
    found = distinct(data, form)
    order, sign = form.order, 1 << 8 * form.width - 1
    values = sorted(int.from_bytes(piece, order) for piece in pieces(found, form.width, 0))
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
    values = enumerate(pieces(table, form.width, 0))
    places = {value: place.to_bytes(INDEX_WIDTH, "little") for place, value in values}
    return b"".join(places[piece] for piece in pieces(data, form.width, form.offset))
