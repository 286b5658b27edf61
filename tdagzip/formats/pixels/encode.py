"""Turns the stored rows of pictures into plain pixels. decode.py says what the streams hold."""

import io
from collections.abc import Iterable

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.pixels.picture import HEADER
from tdagzip.formats.pixels.rows import Raster, unfilter_rows
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied


def apply(data: bytes, found: Iterable[tuple[int, Raster]]) -> Applied | None:
    """Takes each picture that is where it is said to be. Declines if there is none."""
    notes, pictures, rest, done = io.BytesIO(), io.BytesIO(), io.BytesIO(), 0
    for start, raster in found:
        fits = done <= start <= len(data) - raster.size
        if fits and (plain := unfilter_rows(raster, data, start)):
            notes.writelines((pack_numbers([start - done, *raster[3:]]), plain[1]))
            pictures.writelines((HEADER.pack(*raster.picture), plain[0]))
            rest.write(memoryview(data)[done:start])
            done = start + raster.size
    if not done:
        return None
    taken = done - rest.tell()
    rest.write(memoryview(data)[done:])
    types = SIDE, StreamType(Kind.PIXELS), UNKNOWN
    streams = map(Stream, types, (one.getvalue() for one in (notes, pictures, rest)))
    return Applied((taken,), list(streams))
