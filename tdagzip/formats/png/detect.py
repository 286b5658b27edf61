"""Finds PNG files, whose framing must go before their zlib streams can be read."""

import struct

from tdagzip.encoder import drafts
from tdagzip.encoder.drafts import Step
from tdagzip.encoder.settings import Settings
from tdagzip.formats import PNG
from tdagzip.formats.pixels.layout import BY_ROW, Layout
from tdagzip.formats.png.chunks import OPENING, walk

HEADER_BYTES = 13
_PALETTE = 3
# For each of PNG's colour types: its channels, and the depths that it allows.
_COLOUR_TYPES = {
    0: (1, (1, 2, 4, 8, 16)),
    2: (3, (8, 16)),
    _PALETTE: (1, (1, 2, 4, 8)),
    4: (2, (8, 16)),
    6: (4, (8, 16)),
}
_MOST_INFLATION = 1032  # Deflate spends at least two bits on 258 bytes.


def unpack(data: bytes, room: int, settings: Settings) -> Step | None:
    return drafts.apply(PNG, data)


def layout_of(header: bytes) -> Layout | None:
    """What the body of an IHDR chunk describes, if it is a picture that `pixels` can take."""
    width, height, depth, colours, packing, filtering, interlaced = struct.unpack(">2I5B", header)
    channels, depths = _COLOUR_TYPES.get(colours, (0, ()))
    if depth not in depths or packing or filtering or interlaced > 1:
        return None
    layout = Layout(width, height, channels, depth, int(colours == _PALETTE), BY_ROW, interlaced)
    return layout if layout.is_valid else None


def measure(data: bytes, start: int) -> tuple[int, int] | None:
    header = data[start + len(OPENING) : start + len(OPENING) + HEADER_BYTES]
    if not OPENING.startswith(data[start : start + len(OPENING)]):
        return None
    if len(header) < HEADER_BYTES:
        return len(data) + 1, 0
    if (layout := layout_of(header)) is None:
        return None
    frames = packed = end = 0
    name = b""
    for chunk in walk(data, start):
        frames += chunk.name in (b"IDAT", b"fdAT") and chunk.name != name
        name, end = chunk.name, chunk.after
        packed += chunk.end - chunk.start if name in (b"IDAT", b"fdAT") else 0
    size = max(layout.size, layout.picture.size)
    if name != b"IEND":
        return (max(end, len(data) + 1), size * max(frames, 1)) if end + 8 > len(data) else None
    if layout.size > _MOST_INFLATION * packed:
        return None
    return end, max(size, min(size * frames, _MOST_INFLATION * packed))
