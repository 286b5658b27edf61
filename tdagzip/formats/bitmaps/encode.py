"""Turns the stored rows of bitmaps into plain pixels. decode.py says what the streams hold."""

import io
from collections.abc import Iterable
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.bitmaps.layout import Layout, to_pixels
from tdagzip.formats.pixels.encode import applied, has_scattered_levels
from tdagzip.formats.pixels.picture import HEADER
from tdagzip.formats.transform import Applied


class Bitmap(NamedTuple):
    """A picture whose rows lie in strips, in order and apart."""

    layout: Layout
    strips: list[tuple[int, int]]  # Each has a start and a count of rows.
    opening: int | None = None  # Where its file starts, if it is the file's first.

    @property
    def start(self) -> int:
        return self.strips[0][0] if self.opening is None else self.opening

    @property
    def end(self) -> int:
        start, rows = self.strips[-1]
        return start + rows * self.layout.row_bytes

    def stored(self, data: bytes) -> bytes:
        step, view = self.layout.row_bytes, memoryview(data)
        return b"".join(view[start : start + rows * step] for start, rows in self.strips)


def apply(data: bytes, found: Iterable[Bitmap]) -> Applied | None:
    """Takes each bitmap that fits the data, after the last. Declines if there is none."""
    notes, pictures, rest, done = io.BytesIO(), io.BytesIO(), io.BytesIO(), 0

    def take(start: int, length: int) -> None:
        nonlocal done
        notes.write(pack_numbers([rest.write(memoryview(data)[done:start])]))
        done = start + length

    for bitmap in found:
        layout, strips, opening = bitmap
        if bitmap.start < done or bitmap.end > len(data):
            continue
        pixels, extras = to_pixels(layout, bitmap.stored(data))
        if has_scattered_levels(layout.raster.picture, pixels):
            layout = layout._replace(palette=1)
        notes.write(pack_numbers([opening is not None]))
        if opening is not None:
            take(opening, 1)
            notes.write(data[opening:done])
        notes.writelines((pack_numbers(layout[3:]), extras))
        pictures.writelines((HEADER.pack(*layout.raster.picture), pixels))
        for start, rows in strips:
            take(start, rows * layout.row_bytes)
            notes.write(pack_numbers([rows]))
    return applied(data, done, notes, pictures, rest)
