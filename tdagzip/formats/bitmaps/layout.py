"""Goes between a picture's pixels and its rows, as files of many formats store them.

Each step moves whole rows or channels at once, so none has a twin in C. The *extras* are what else
the rows hold: their padding, and then the spare bits of each.
"""

import struct
from collections.abc import Sequence
from itertools import accumulate, chain, repeat
from operator import mod, sub
from typing import NamedTuple

from tdagzip.formats.pixels.rows import NONE, SUB, Raster, filter_rows, unfilter_rows

TOP_DOWN, BOTTOM_UP, INTERLACED = range(3)  # The orders of rows.
# The forms of a pixel. The last two have 16 bits, with 5 of blue lowest and then 5 or 6 of green.
PLAIN, BLUE_FIRST, LOW_BYTE_FIRST, RGB_555, RGB_565 = range(5)
MOST_PADDING = 3

_GIF_PASSES = (0, 8), (4, 8), (2, 4), (1, 2)  # Each has a first row and a step.
_BLUE_BITS = 5


class Layout(NamedTuple):
    """A picture's size and the way that it is stored."""

    width: int
    height: int
    channels: int
    depth: int  # The bits in a sample.
    palette: int = 0
    differenced: int = 0  # 1 if each sample is stored less the one to its left.
    order: int = TOP_DOWN
    form: int = PLAIN
    padding: int = 0  # The bytes after each row.

    @property
    def raster(self) -> Raster:
        """The part of this that PNG has too."""
        return Raster(*self[:5], SUB if self.differenced and self.depth == 8 else NONE, 0)

    @property
    def is_valid(self) -> bool:
        fits = {
            PLAIN: self.depth >= 8 or not self.differenced,
            BLUE_FIRST: self.depth == 8 and self.channels >= 3,
            LOW_BYTE_FIRST: self.depth == 16,
        }.get(self.form, (self.channels, self.depth, self.differenced) == (3, 8, 0))
        return fits and self.raster.is_valid

    @property
    def row_bytes(self) -> int:
        """With the padding."""
        bits = 16 if self.form >= RGB_555 else self.channels * self.depth
        return (self.width * bits + 7) // 8 + self.padding

    @property
    def size(self) -> int:
        return self.height * self.row_bytes

    @property
    def extras_size(self) -> int:
        return self.height * self.padding + self.raster.extras_size


def to_pixels(layout: Layout, stored: bytes) -> tuple[bytes, bytes]:
    """The pixels and the extras."""
    step, used = layout.row_bytes, layout.row_bytes - layout.padding
    rows, padding = bytearray(layout.height * used), bytearray()
    for start, y in zip(range(0, len(stored), step), _rows(layout), strict=True):
        rows[y * used : (y + 1) * used] = stored[start : start + used]
        padding += stored[start + used : start + step]
    rows = _spread(layout, rows) if layout.form >= RGB_555 else _swap(layout, rows)
    if layout.differenced and layout.depth == 16:
        _difference(layout, rows, undoing=True)
    plain = unfilter_rows(layout.raster, bytes(rows), 0)
    assert plain  # Only a row that names its own filter can fail.
    return plain[0], bytes(padding) + plain[1]


def to_stored(layout: Layout, pixels: bytes, extras: bytes) -> bytearray:
    """The stored rows."""
    used, padding = layout.row_bytes - layout.padding, layout.padding
    rows = bytearray(filter_rows(layout.raster, pixels, extras[layout.height * padding :]))
    if layout.differenced and layout.depth == 16:
        _difference(layout, rows, undoing=False)
    rows = _gather(layout, rows) if layout.form >= RGB_555 else _swap(layout, rows)
    stored = bytearray()
    for number, y in enumerate(_rows(layout)):
        stored += rows[y * used : (y + 1) * used]
        stored += extras[number * padding : (number + 1) * padding]
    return stored


def _rows(layout: Layout) -> chain[int]:
    """The rows' numbers from the top, in the order that they are stored."""
    rows = range(layout.height)
    if layout.order == INTERLACED:
        return chain(*(rows[first::step] for first, step in _GIF_PASSES))
    return chain(rows[::-1] if layout.order == BOTTOM_UP else rows)


def _swap(layout: Layout, rows: bytearray) -> bytearray:
    """Exchange blue and red, or the bytes of each sample."""
    if layout.form != PLAIN:
        other, step = (2, layout.channels) if layout.form == BLUE_FIRST else (1, 2)
        rows[::step], rows[other::step] = rows[other::step], rows[::step]
    return rows


def _difference(layout: Layout, rows: bytearray, *, undoing: bool) -> None:
    """TIFF's predictor on 16 bits. It carries between the bytes, which PNG's filter does not."""
    step = layout.channels
    row = struct.Struct(f">{layout.width * step}H")
    for start in range(0, len(rows), row.size):
        samples = list(row.unpack_from(rows, start))
        for channel in range(step):
            own = samples[channel::step]
            changed = accumulate(own) if undoing else map(sub, own, [0, *own])
            samples[channel::step] = map(mod, changed, repeat(1 << 16))
        row.pack_into(rows, start, *samples)


def _fields(layout: Layout) -> list[tuple[int, int]]:
    """The lowest bit and the count of bits of red, green and blue. Red has any that is spare."""
    green = 6 if layout.form == RGB_565 else 5
    return [(_BLUE_BITS + green, 16 - _BLUE_BITS - green), (_BLUE_BITS, green), (0, _BLUE_BITS)]


def _spread(layout: Layout, rows: bytearray) -> bytearray:
    """Give each field of 16-bit pixels a byte. One long integer shifts them all at once."""
    words, pixels = int.from_bytes(rows, "little"), bytearray(len(rows) // 2 * 3)
    for channel, (lowest, bits) in enumerate(_fields(layout)):
        pixels[channel::3] = _low_bits((words >> lowest).to_bytes(len(rows), "little")[::2], bits)
    return pixels


def _gather(layout: Layout, pixels: bytearray) -> bytearray:
    words, field = 0, bytearray(len(pixels) // 3 * 2)
    for channel, (lowest, bits) in enumerate(_fields(layout)):
        field[::2] = _low_bits(pixels[channel::3], bits)
        words |= int.from_bytes(field, "little") << lowest
    return bytearray(words.to_bytes(len(field), "little"))


def _low_bits(values: bytes | bytearray, bits: int) -> Sequence[int]:
    return values.translate(bytes(range(1 << bits)) * (256 >> bits))
