"""Takes pages to the model of pixels, after LZW or deflate has unpacked their strips.

The two steps are offered as one, because a file's offsets no longer hold after the first.
"""

import sys
from collections.abc import Iterator
from typing import NamedTuple

from tdagzip.encoder import drafts
from tdagzip.encoder.drafts import Step
from tdagzip.encoder.scout import LARGEST_PICTURE
from tdagzip.formats import BITMAPS, DEFLATE, LZW
from tdagzip.formats.bitmaps.detect import rivals
from tdagzip.formats.bitmaps.detect.pages import DEFLATED, GIF_LZW, STORED, File, Page, Strip
from tdagzip.formats.bitmaps.encode import Bitmap
from tdagzip.formats.bitmaps.layout import INTERLACED, TOP_DOWN, Layout
from tdagzip.formats.deflate import ZLIB_HEADER, checksums, inflating
from tdagzip.formats.lzw import encode as lzw
from tdagzip.formats.lzw.codes import Dialect

_TIFF, _OLD_TIFF = Dialect(8, high_first=1, early=1), Dialect(8, high_first=0, early=0)


class _Opened(NamedTuple):
    """A strip whose bytes from `start` up to `end` give way to `size` bytes of rows."""

    start: int
    end: int
    size: int
    stream: lzw.Packed | inflating.Packed | None = None


def offer(data: bytes, found: list[tuple[int, File]], room: int, level: int) -> Step | None:
    """Deflated pages wait for a round in which there are no others."""
    for deflated in False, True:
        plan = _Plan(data, room, level)
        for start, file in found:
            plan.add(start, [one for one in file.pages if (one.packing == DEFLATED) == deflated])
        if plan.bitmaps and (step := plan.step()):
            return step
    return None


class _Plan:
    """The streams to unpack, and where the bitmaps will then lie."""

    def __init__(self, data: bytes, room: int, level: int) -> None:
        self._data, self._room, self._level = data, room, level
        self.bitmaps: list[Bitmap] = []
        self._lzw: list[lzw.Packed] = []
        self._deflate: list[inflating.Packed] = []
        self._done = self._growth = 0

    def add(self, start: int, pages: list[Page]) -> None:
        """Add the pages of the file at `start`, as far as they are whole rows and have room."""
        opening: int | None = start + self._growth
        for page in pages:
            first, last = page.strips[0].start, min(page.strips[-1].end, len(self._data))
            if first < self._done or page.size > min(LARGEST_PICTURE, self._room + last - first):
                continue
            self._done, self._room = last, self._room - max(page.size - (last - first), 0)
            layout, strips = page.layout, list(self._strips(page))
            if (height := sum(rows for _, rows in strips)) < layout.height:
                order = TOP_DOWN if layout.order == INTERLACED else layout.order
                layout = layout._replace(height=height, order=order)
            if strips and (page.packing != STORED or self._is_picture(layout, strips)):
                self.bitmaps.append(Bitmap(layout, strips, opening))
                opening = None

    def step(self) -> Step | None:
        if self._lzw:
            outer = drafts.apply(LZW, self._data, lambda _: self._lzw)
        elif self._deflate:
            from tdagzip.formats.deflate.detect.estimator import Estimator
            from tdagzip.formats.deflate.encode import Choice

            choice = Choice(lambda _: self._deflate, Estimator().correct)
            outer = drafts.apply(DEFLATE, self._data, choice)
        else:
            return self._take_pixels(self._data)
        self._lzw, self._deflate = [], []  # Their texts are large.
        if outer:
            *_, rest = drafts.streams_of(outer)
            if len(rest.data) == len(self._data) + self._growth:  # Else it left a strip packed.
                outer.children[-1] = self._take_pixels(rest.data) or rest
        return outer

    def _is_picture(self, layout: Layout, strips: list[tuple[int, int]]) -> bool:
        """Only stored rows need a trial, as sound codes vouch for the others."""
        unmoved = [(start - self._growth, rows) for start, rows in strips]
        return rivals.is_picture(Bitmap(layout, unmoved), self._data, self._level)

    def _take_pixels(self, data: bytes) -> Step | None:
        if step := drafts.apply(BITMAPS, data, self.bitmaps):
            _, pictures, _ = drafts.streams_of(step)
            step.children[1] = rivals.routed(pictures, self._level)
        return step

    def _strips(self, page: Page) -> Iterator[tuple[int, int]]:
        """Where each will start, and its rows, up to the first that falls short."""
        step = page.layout.row_bytes
        for strip in page.strips:
            # Some programs fill the last strip up to the size of the others.
            if not (opened := _open(self._data, strip, page.packing, page.strips[0].rows * step)):
                return
            if rows := min(opened.size // step, strip.rows):
                yield opened.start + self._growth, rows
            self._growth += opened.size - (opened.end - opened.start)
            if isinstance(opened.stream, lzw.Packed):
                self._lzw.append(opened.stream)
            elif opened.stream:
                self._deflate.append(opened.stream)
            if rows < strip.rows:
                return


def _open(data: bytes, strip: Strip, packing: int, most: int) -> _Opened | None:
    start, end = strip.start, min(strip.end, len(data))
    if end - start <= (0 if packing == STORED else ZLIB_HEADER):
        return None
    if packing == STORED:
        return _Opened(start, end, end - start)
    if packing == DEFLATED:
        return _inflate(data, start + ZLIB_HEADER, end, most)
    if packing == GIF_LZW:
        dialect = Dialect(data[start - 1], high_first=0, early=0)
    else:  # The code that clears the table comes first, and shows the order of bits.
        dialect = _TIFF if data[start] else _OLD_TIFF
    stream = lzw.read(data, start, end, dialect, most, framed=packing == GIF_LZW)
    return stream and _Opened(start, stream.end, len(stream.text), stream)


def _inflate(data: bytes, start: int, limit: int, most: int) -> _Opened | None:
    found = inflating.inflate(data, 8 * start, limit, b"", sys.maxsize, most, keep=True)
    end, checksum = (found.end + 7) // 8, checksums.fields(checksums.ZLIB, found.text, 0)
    if found.state != inflating.ENDED or not data.startswith(checksum, end, limit):
        return None
    stream = inflating.Packed(data, 8 * start, found.end, found.text, 0)
    return _Opened(start, end + len(checksum), len(found.text), stream)
