"""Goes between a picture's pixels and its rows, as PNG and PDF store them. The twin is rows.c.

The *extras* are what else the rows hold: each one's filter, and then any spare bits at its end.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats.pixels.picture import Picture

# A row is stored as its differences from a guess, and its *filter* says which guess.
NONE, SUB, UP, AVERAGE, PAETH = range(5)
BY_ROW = 2  # In the place of NONE or SUB for a whole picture: each row starts with its own.

# An interlaced picture comes in seven passes. Each has a first column and row, and steps for both.
_ADAM7 = (
    (0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4),
    (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2),
)  # fmt: skip


class Pass(NamedTuple):
    """Some of a picture's pixels, stored as a small picture of their own."""

    columns: range
    rows: range
    row_bytes: int  # Without a filter's byte.
    spare_bits: int  # At the end of each row.


class Raster(NamedTuple):
    """A picture's size and the way that it is stored."""

    width: int
    height: int
    channels: int
    depth: int  # The bits in a sample.
    palette: int
    filtering: int  # NONE, SUB or BY_ROW.
    interlaced: int

    @property
    def picture(self) -> Picture:
        """As the model sees it, with at least a byte for each sample."""
        indexed = int(self.palette or self.depth < 8)
        return Picture(self.width, self.height, self.channels, (self.depth + 7) // 8, indexed)

    @property
    def is_valid(self) -> bool:
        return self.depth in (1, 2, 4, 8, 16) and self.picture.is_valid

    @property
    def passes(self) -> list[Pass]:
        """Those that have any pixels."""
        found = []
        for left, top, across, down in _ADAM7 if self.interlaced else [(0, 0, 1, 1)]:
            columns, rows = range(left, self.width, across), range(top, self.height, down)
            bits = len(columns) * self.channels * self.depth
            if columns and rows:
                found.append(Pass(columns, rows, (bits + 7) // 8, -bits % 8))
        return found

    @property
    def size(self) -> int:
        """The bytes of all the stored rows."""
        marked = self.filtering == BY_ROW
        return sum(len(one.rows) * (marked + one.row_bytes) for one in self.passes)

    @property
    def extras_size(self) -> int:
        """The bytes for what rows hold besides pixels: one for a filter, one for spare bits."""
        marked = self.filtering == BY_ROW
        return sum(len(one.rows) * (marked + bool(one.spare_bits)) for one in self.passes)


def unfilter_rows(raster: Raster, data: bytes, start: int) -> tuple[bytes, bytes] | None:
    """The pixels and the extras, unless a row has no known filter."""
    if _native.in_use():
        return _native.core.unfilter_rows(list(raster), data, start)
    pixels, extras, bits = bytearray(raster.picture.size), bytearray(), min(raster.depth, 8)
    for one in raster.passes:
        row = bytearray(one.row_bytes)
        for y in one.rows:
            way = raster.filtering
            if way == BY_ROW:
                if (way := data[start]) > PAETH:
                    return None
                extras.append(way)
                start += 1
            above, row = row, bytearray(data[start : start + one.row_bytes])
            start += one.row_bytes
            for place in range(len(row)):
                row[place] = (row[place] + _guess(raster, way, row, above, place)) % 256
            for number, place in enumerate(_places(raster, one, y)):
                byte, used = divmod(number * bits, 8)
                pixels[place] = (row[byte] >> 8 - used - bits) % (1 << bits)
            if one.spare_bits:
                extras.append(row[-1] % (1 << one.spare_bits))
    return bytes(pixels), bytes(extras)


def filter_rows(raster: Raster, pixels: bytes, extras: bytes) -> bytes:
    """The stored rows."""
    if _native.in_use():
        return _native.core.filter_rows(list(raster), pixels, extras)
    data, given, bits = bytearray(), iter(extras), min(raster.depth, 8)
    for one in raster.passes:
        row = bytearray(one.row_bytes)
        for y in one.rows:
            way = raster.filtering
            if way == BY_ROW:
                data.append(way := next(given))
            above, row = row, bytearray(one.row_bytes)
            spare = next(given) if one.spare_bits else 0
            samples = [pixels[place] for place in _places(raster, one, y)]
            if way > PAETH or spare >> one.spare_bits or max(samples) >> bits:
                raise CorruptError("a picture's row is out of range")
            row[-1] = spare
            for number, sample in enumerate(samples):
                byte, used = divmod(number * bits, 8)
                row[byte] |= sample << 8 - used - bits
            data.extend(
                (row[i] - _guess(raster, way, row, above, i)) % 256 for i in range(len(row))
            )
    return bytes(data)


def _places(raster: Raster, one: Pass, y: int) -> Iterator[int]:
    """Where the bytes of a row's pixels lie in the picture."""
    size = raster.picture.pixel_bytes
    return ((y * raster.width + x) * size + index for x in one.columns for index in range(size))


def _guess(raster: Raster, way: int, row: bytearray, above: bytearray, place: int) -> int:
    """What a filter takes from a byte."""
    back = place - (raster.channels * raster.depth + 7) // 8
    left, corner = (row[back], above[back]) if back >= 0 else (0, 0)
    up = above[place]
    if way == PAETH:
        return min((left, up, corner), key=lambda byte: abs(left + up - corner - byte))
    return {SUB: left, UP: up, AVERAGE: (left + up) // 2}.get(way, 0)
