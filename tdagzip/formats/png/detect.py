"""Finds PNG files, whose framing must go before their zlib streams can be read."""

from tdagzip.encoder import drafts
from tdagzip.encoder.budget import Search
from tdagzip.encoder.settings import Settings
from tdagzip.formats import PNG
from tdagzip.formats.deflate import MOST_INFLATION, ZLIB_HEADER
from tdagzip.formats.pixels.detect import png_raster
from tdagzip.formats.png.chunks import OPENING, walk

_HEADER_BYTES = 13


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    return drafts.apply(PNG, data, settings.budget)


def measure(data: bytes, start: int, search: Search) -> tuple[int, int] | None:
    """Where the file ends, and about how many bytes its pictures have."""
    header = data[start + len(OPENING) : start + len(OPENING) + _HEADER_BYTES]
    if not OPENING.startswith(data[start : start + len(OPENING)]):
        return None
    if len(header) < _HEADER_BYTES:
        return len(data) + 1, 0
    if (raster := png_raster(header)) is None:
        return None
    frames = packed = end = 0
    name = b""
    for chunk in search.steps(walk(data, start), len(data) - start):
        frames += chunk.name in (b"IDAT", b"fdAT") and chunk.name != name
        name, end = chunk.name, chunk.after
        packed += chunk.end - chunk.start if name in (b"IDAT", b"fdAT") else 0
    size = max(raster.size, raster.picture.size)
    if name != b"IEND":
        return (max(end, len(data) + 1), size * max(frames, 1)) if end + 8 > len(data) else None
    if raster.size > MOST_INFLATION * packed:
        return None
    return end, max(size, min(size * frames, MOST_INFLATION * packed))


def stream_in(data: bytes, start: int) -> list[tuple[int, int]]:
    """Where the deflate stream of the file's first picture lies."""
    ranges, header = [], ZLIB_HEADER
    for name, first, end in walk(data, start):
        if name == b"IDAT":
            if end - first > header:
                ranges.append((first + header, end))
            header = max(header - (end - first), 0)
    return ranges
