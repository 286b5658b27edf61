"""Reads the headers of BMP files, from OS/2's to the fifth version of Windows's."""

import struct

from tdagzip.encoder.budget import Search
from tdagzip.formats.bitmaps.detect.pages import File, is_grey_scale, of_one_page
from tdagzip.formats.bitmaps.layout import (
    BLUE_FIRST,
    BOTTOM_UP,
    PLAIN,
    RGB_555,
    RGB_565,
    TOP_DOWN,
    Layout,
)

_FILE_HEADER, _OLD_HEADER = 14, 12
_UNPACKED = 0, 3, 6  # The compressions that are none. The last two state a mask for each channel.
_GREEN_MASK, _SIX_BITS_OF_GREEN = 58, b"\xe0\x07\0\0"
_ALIGNMENT = 4


def read(data: bytes, start: int, _search: Search) -> File | None:
    offset, header = struct.unpack_from("<2I", data, start + 10)
    if header == _OLD_HEADER:
        width, height, planes, bits = struct.unpack_from("<4H", data, start + 18)
        compression, entry_bytes = 0, 3
    else:
        width, height, planes, bits, compression = struct.unpack_from("<2i2HI", data, start + 18)
        entry_bytes = 4
    header += _FILE_HEADER
    if planes != 1 or compression not in _UNPACKED or offset < header:
        return None
    if bits in (1, 2, 4, 8):
        palette = data[start + header : start + offset][: entry_bytes << bits]
        channels, indexed, form = 1, not is_grey_scale(palette, entry_bytes), PLAIN
    elif bits == 16:
        is_565 = compression and data.startswith(_SIX_BITS_OF_GREEN, start + _GREEN_MASK)
        channels, indexed, form = 3, False, RGB_565 if is_565 else RGB_555
    elif bits in (24, 32):
        channels, indexed, form = bits // 8, False, BLUE_FIRST
    else:
        return None
    order = BOTTOM_UP if height > 0 else TOP_DOWN
    layout = Layout(width, abs(height), channels, min(bits, 8), int(indexed), 0, order, form)
    return of_one_page(layout._replace(padding=-layout.row_bytes % _ALIGNMENT), start + offset)
