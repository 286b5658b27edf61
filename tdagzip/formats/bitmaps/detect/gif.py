"""Walks along the blocks of GIF files. Each frame is a page."""

import struct

from tdagzip.encoder.budget import STEP, Search
from tdagzip.formats.bitmaps.detect.pages import GIF_LZW, File, Page, Strip, is_grey_scale
from tdagzip.formats.bitmaps.layout import INTERLACED, TOP_DOWN, Layout

_EXTENSION, _IMAGE = b"!", b","
_SCREEN = struct.Struct("<10xB2x")
_DESCRIPTOR = struct.Struct("<5x2HB")
_HAS_PALETTE, _IS_INTERLACED, _PALETTE_BITS = 0x80, 0x40, 0x07
_ENTRY_BYTES = 3
_MOST_EXTENSIONS = 256  # Before one frame.
_FRAME_WORK, _SUB_BLOCK_WORK = 8 * STEP, STEP // 4


def read(data: bytes, start: int, search: Search) -> File | None:
    (flags,) = _SCREEN.unpack_from(data, start)
    shared = _palette(data, start + _SCREEN.size, flags)
    pages: list[Page] = []
    place, extensions = start + _SCREEN.size + len(shared), 0
    while place + _DESCRIPTOR.size < len(data) and data.startswith((_EXTENSION, _IMAGE), place):
        if data.startswith(_EXTENSION, place):
            if (extensions := extensions + 1) > _MOST_EXTENSIONS:
                return File(place, pages) if pages else None
            place = _after_sub_blocks(data, place + 2, search)
            continue
        width, height, flags = _DESCRIPTOR.unpack_from(data, place)
        own = _palette(data, place + _DESCRIPTOR.size, flags)
        first = place + _DESCRIPTOR.size + len(own) + 1  # After the bits of a symbol.
        place = _after_sub_blocks(data, first, search)
        search.spend(_FRAME_WORK)
        extensions = 0
        indexed = int(not is_grey_scale(own or shared, _ENTRY_BYTES))
        order = INTERLACED if flags & _IS_INTERLACED else TOP_DOWN
        layout = Layout(width, height, 1, 8, indexed, order=order)
        if layout.is_valid and first < len(data) and 2 <= data[first - 1] <= 8:
            pages.append(Page(layout, [Strip(first, place, height)], GIF_LZW))
    if data[place : place + 1] in (b"", _EXTENSION, _IMAGE):
        place = len(data) + 1
    return File(place, pages) if pages or place > len(data) else None


def _palette(data: bytes, place: int, flags: int) -> bytes:
    entries = 2 << (flags & _PALETTE_BITS) if flags & _HAS_PALETTE else 0
    return data[place : place + _ENTRY_BYTES * entries]


def _after_sub_blocks(data: bytes, place: int, search: Search) -> int:
    search.spend(STEP)
    while place < len(data) and data[place]:
        place += 1 + data[place]
        search.spend(_SUB_BLOCK_WORK)
    return place + 1
