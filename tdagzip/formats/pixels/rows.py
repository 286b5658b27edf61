"""Goes between a picture's stored rows and its pixels. The twin is formats/pixels/rows.c.

The *extras* are what else the rows hold: each one's filter, and then any spare bits at its end.
"""

from collections.abc import Iterator

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats.pixels.layout import ABOVE, BY_ROW, LEFT, MEAN, PAETH, Layout, Pass


def unfilter_rows(layout: Layout, data: bytes, start: int) -> tuple[bytes, bytes] | None:
    """The pixels and the extras, unless a row has no known filter."""
    if _native.in_use():
        return _native.core.unfilter_rows(list(layout), data, start)
    pixels, extras, bits = bytearray(layout.picture.size), bytearray(), min(layout.depth, 8)
    for one in layout.passes:
        row = bytearray(one.row_bytes)
        for y in one.rows:
            way = layout.filtering
            if way == BY_ROW:
                if (way := data[start]) > PAETH:
                    return None
                extras.append(way)
                start += 1
            above, row = row, bytearray(data[start : start + one.row_bytes])
            start += one.row_bytes
            for place in range(len(row)):
                row[place] = (row[place] + _guess(layout, way, row, above, place)) % 256
            for number, place in enumerate(_places(layout, one, y)):
                byte, used = divmod(number * bits, 8)
                pixels[place] = (row[byte] >> 8 - used - bits) % (1 << bits)
            if one.spare_bits:
                extras.append(row[-1] % (1 << one.spare_bits))
    return bytes(pixels), bytes(extras)


def filter_rows(layout: Layout, pixels: bytes, extras: bytes) -> bytes:
    """The stored rows."""
    if _native.in_use():
        return _native.core.filter_rows(list(layout), pixels, extras)
    data, given, bits = bytearray(), iter(extras), min(layout.depth, 8)
    for one in layout.passes:
        row = bytearray(one.row_bytes)
        for y in one.rows:
            way = layout.filtering
            if way == BY_ROW:
                data.append(way := next(given))
            above, row = row, bytearray(one.row_bytes)
            spare = next(given) if one.spare_bits else 0
            samples = [pixels[place] for place in _places(layout, one, y)]
            if way > PAETH or spare >> one.spare_bits or max(samples) >> bits:
                raise CorruptError("a picture's row is out of range")
            row[-1] = spare
            for number, sample in enumerate(samples):
                byte, used = divmod(number * bits, 8)
                row[byte] |= sample << 8 - used - bits
            data.extend(
                (row[i] - _guess(layout, way, row, above, i)) % 256 for i in range(len(row))
            )
    return bytes(data)


def _places(layout: Layout, one: Pass, y: int) -> Iterator[int]:
    """Where the bytes of a row's pixels lie in the picture."""
    size = layout.picture.pixel_bytes
    return ((y * layout.width + x) * size + index for x in one.columns for index in range(size))


def _guess(layout: Layout, way: int, row: bytearray, above: bytearray, place: int) -> int:
    """What a filter takes from a byte."""
    back = place - (layout.channels * layout.depth + 7) // 8
    left, corner = (row[back], above[back]) if back >= 0 else (0, 0)
    up = above[place]
    if way == PAETH:
        return min((left, up, corner), key=lambda byte: abs(left + up - corner - byte))
    return {LEFT: left, ABOVE: up, MEAN: (left + up) // 2}.get(way, 0)
