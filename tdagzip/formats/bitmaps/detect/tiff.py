"""Reads the directories of TIFF files. Each tile, and each plane that lies apart, is a page."""

import struct
from collections.abc import Iterator
from itertools import islice

from tdagzip.encoder.budget import GUESS, STEP, Search
from tdagzip.formats.bitmaps.detect.pages import DEFLATED, STORED, TIFF_LZW, File, Page, Strip
from tdagzip.formats.bitmaps.layout import LOW_BYTE_FIRST, PLAIN, Layout

_WIDTH, _HEIGHT, _DEPTH, _COMPRESSION, _COLOURS = 256, 257, 258, 259, 262
_STRIP_STARTS, _CHANNELS, _STRIP_ROWS, _STRIP_LENGTHS, _PLANES = 273, 277, 278, 279, 284
_PREDICTOR, _TILE_WIDTH, _TILE_HEIGHT, _TILE_STARTS, _TILE_LENGTHS = 317, 322, 323, 324, 325
_SAMPLE_FORMAT = 339

_PACKINGS = {1: STORED, 5: TIFF_LZW, 8: DEFLATED, 32946: DEFLATED}
_PALETTE, _APART, _DIFFERENCED, _UNSIGNED, _SIGNED = 3, 2, 2, 1, 2
_TYPES = {3: "H", 4: "I"}
_HEADER, _ENTRY, _MOST_ENTRIES = 8, 12, 128
_FURTHEST = 1 << 26  # A directory beyond the data is waited for only so far.
_METADATA = b"Exif\0\0", b"eXIf"  # Theirs lies inside a JPEG or a PNG, which must stay whole.


def read(data: bytes, start: int, search: Search) -> File | None:
    """As far as the first directory whose picture cannot be taken."""
    if data.endswith(_METADATA, 0, start):
        return None
    order = "<" if data.startswith(b"I", start) else ">"
    (offset,) = struct.unpack_from(order + "I", data, start + 4)
    pages: list[Page] = []
    end, earliest, strips = start, _HEADER, 0
    while earliest <= offset <= _FURTHEST:  # Each must follow the last, so there is no circle.
        try:
            directory = _Directory(data, start, offset, order, search)
            own = list(directory.pages())
        except struct.error:
            end = len(data) + 1
            break
        if not own:
            break
        pages += own
        end = max(end, directory.end, *(page.strips[-1].end for page in own))
        offset, earliest = directory.following, offset + 1
        strips += sum(len(page.strips) for page in own)
        if strips > min(end, len(data)) - start:  # Directories that share tables could go on.
            break
    return File(end, sorted(pages, key=lambda page: page.strips[0])) if end > start else None


class _Directory:
    """The tags of one picture. A read beyond the data raises struct.error."""

    def __init__(self, data: bytes, start: int, offset: int, order: str, search: Search) -> None:
        self._data, self._start, self._order, self._search = data, start, order, search
        (count,) = struct.unpack_from(order + "H", data, start + offset)
        first = start + offset + 2
        last = first + _ENTRY * (count if count <= _MOST_ENTRIES else 0)
        (self.following,) = struct.unpack_from(order + "I", data, last)
        self.end = last + 4  # Of all that has been read.
        search.spend(GUESS + STEP * ((last - first) // _ENTRY))
        self._entries = {
            struct.unpack_from(order + "H", data, place)[0]: place
            for place in range(first, last, _ENTRY)
        }

    def pages(self) -> Iterator[Page]:
        packing = _PACKINGS.get(self._number(_COMPRESSION, 1))
        predictor, depth = self._number(_PREDICTOR, 1), self._number(_DEPTH, 1)
        is_integer = self._number(_SAMPLE_FORMAT, _UNSIGNED) in (_UNSIGNED, _SIGNED)
        is_tiled = _TILE_WIDTH in self._entries
        layout = Layout(
            width=self._number(_TILE_WIDTH if is_tiled else _WIDTH, 0),
            height=self._number(_TILE_HEIGHT if is_tiled else _HEIGHT, 0),
            channels=1 if self._number(_PLANES, 1) == _APART else self._number(_CHANNELS, 1),
            depth=depth,
            palette=int(self._number(_COLOURS, 0) == _PALETTE and depth <= 8),
            differenced=int(predictor == _DIFFERENCED and packing != STORED),
            form=LOW_BYTE_FIRST if depth == 16 and self._order == "<" else PLAIN,
        )
        if packing is None or predictor > _DIFFERENCED or not is_integer or not layout.is_valid:
            return
        tags = (_TILE_STARTS, _TILE_LENGTHS) if is_tiled else (_STRIP_STARTS, _STRIP_LENGTHS)
        places, done = zip(*map(self._numbers, tags), strict=False), _HEADER
        step = layout.height if is_tiled else self._number(_STRIP_ROWS, 0) or layout.height
        tops = range(0, layout.height, step)
        while True:
            strips = []
            for top, (offset, length) in zip(tops, islice(places, len(tops)), strict=False):
                if offset < done or not length:
                    return
                done, rows = offset + length, min(step, layout.height - top)
                strips.append(Strip(self._start + offset, self._start + done, rows))
            if len(strips) < len(tops):
                return
            yield Page(layout, strips, packing)

    def _number(self, tag: int, default: int) -> int:
        return next(self._numbers(tag), default)

    def _numbers(self, tag: int) -> Iterator[int]:
        if (place := self._entries.get(tag)) is None:
            return
        kind, count, offset = struct.unpack_from(self._order + "H2I", self._data, place + 2)
        if kind not in _TYPES:
            return
        number = struct.Struct(self._order + _TYPES[kind])
        first = place + 8 if count * number.size <= 4 else self._start + offset
        for place in range(first, first + count * number.size, number.size):
            self.end = max(self.end, place + number.size)
            self._search.spend(STEP)
            yield number.unpack_from(self._data, place)[0]
