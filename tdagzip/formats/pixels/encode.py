"""Turns the stored rows of pictures into plain pixels. decode.py says what the streams hold."""

import io
from collections.abc import Iterable

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.pixels.rows import Raster, unfilter_rows
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied

_MOST_LEVELS, _LEVELS_SAMPLE = 96, 1 << 14


def apply(data: bytes, found: Iterable[tuple[int, Raster]]) -> Applied | None:
    """Takes each picture that is where it is said to be. Declines if there is none."""
    notes, pictures, rest, done = io.BytesIO(), io.BytesIO(), io.BytesIO(), 0
    for start, raster in found:
        fits = done <= start <= len(data) - raster.size
        if fits and (plain := unfilter_rows(raster, data, start)):
            if has_scattered_levels(raster.picture, plain[0]):
                raster = raster._replace(palette=1)
            notes.writelines((pack_numbers([start - done, *raster[3:]]), plain[1]))
            pictures.writelines((HEADER.pack(*raster.picture), plain[0]))
            rest.write(memoryview(data)[done:start])
            done = start + raster.size
    return applied(data, done, notes, pictures, rest)


def applied(
    data: bytes, done: int, notes: io.BytesIO, pictures: io.BytesIO, rest: io.BytesIO
) -> Applied | None:
    """The three streams, once the last picture has been taken and ends at `done`."""
    if not done:
        return None
    taken = done - rest.tell()
    rest.write(memoryview(data)[done:])
    types = SIDE, StreamType(Kind.PIXELS), UNKNOWN
    streams = map(Stream, types, (one.getvalue() for one in (notes, pictures, rest)))
    return Applied((taken,), list(streams))


def has_scattered_levels(picture: Picture, pixels: bytes) -> bool:
    """Whether a grey picture has few shades, with gaps between them, as after dithering.

    It is then better taken for a palette, or most of its guesses would fall in the gaps.
    """
    if picture.pixel_bytes != 1 or picture.indexed:
        return False
    levels = set(pixels[:: len(pixels) // _LEVELS_SAMPLE | 1])
    adjacent = sum(level + 1 in levels for level in levels)
    return len(levels) <= _MOST_LEVELS and 2 * adjacent < len(levels)
