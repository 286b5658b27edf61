"""Decodes the scans of JPEG images to DCT coefficients. decode.py says what the streams hold."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.encoder.budget import GUESS, STEP, Budget, Search
from tdagzip.formats import JPEG
from tdagzip.formats.jpeg.frame import Frame
from tdagzip.formats.jpeg.image import blank_image
from tdagzip.formats.jpeg.markers import START, Scan, Walk
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied

_END = b"\xff\xd9"
# libjpeg looks past anything else, such as a restart marker that is out of place.
_SEGMENT = re.compile(rb"\xff[^\0\1\xd0-\xd7\xff]")
_FILL = re.compile(rb"\xff\xff+(?=([\xd0-\xd7])?)")  # Its group is set before a restart marker.
_MOST_STRAYS = 1 << 16  # In a row.

# The work of a segment or a table, and of a block that was allocated.
_SEGMENT_WORK, _BLOCK_WORK = 2 * STEP, 16
_FRAME_WORK = 3 * GUESS  # To lay the blocks out, at the first scan.

Span = tuple[int, int]


class Survey(NamedTuple):
    """An image, as far as its markers are sound."""

    frame: Frame
    scans: list[tuple[Scan, int, int]]  # Each with where its codes start and end.
    end: int  # Beyond the data, if that ran out first.
    strays: list[Span]  # Between the segments that lead to those scans.

    @property
    def is_plausible(self) -> bool:
        """Whether it has the bit for each block that a DC needs. Nothing is allocated otherwise."""
        return 0 < self.frame.blocks <= 8 * sum(end - start for _, start, end in self.scans)


class Image(NamedTuple):
    """An image, as far as its codes are sound. If it has strays, those must go before it can."""

    start: int
    blocks: int
    notes: bytes
    coefficients: bytes
    spans: list[Span]  # Of the codes that those stand for.
    strays: list[Span]


class _LenientWalk(Walk):
    """Passes over stray bytes, as libjpeg does, and counts its work."""

    def __init__(self, data: bytes, position: int, search: Search) -> None:
        super().__init__(data, position)
        self.strays: list[Span] = []
        self._search, self._work_left = search, search.most_work(len(data) - position)

    def skip_codes(self) -> int:
        """Move to the marker after a scan, or to the end of the data. Returns the codes' end."""
        start, found = self.position, _SEGMENT.search(self.data, self.position)
        self.position = found.start() if found else len(self.data)
        while self.position > start and self.data[self.position - 1] == 0xFF:
            tail = self.data[max(start, self.position - STEP) : self.position]
            self.position -= len(tail) - len(tail.rstrip(b"\xff"))
        self._search.spend(GUESS + (found.start() if found else len(self.data)) - start)
        return self.position

    def _marker(self) -> re.Match[bytes] | None:
        if not self._affords(_SEGMENT_WORK):
            return None
        start, found = self.position, super()._marker()
        if found and (not found[1] or _SEGMENT.match(self.data, found.end() - 2)):
            return found
        after = _SEGMENT.search(self.data, start, start + _MOST_STRAYS)
        self._search.spend(after.start() - start if after else _MOST_STRAYS)
        if after:
            self.position = after.start()
            self.strays.append((start, self.position))
            return super()._marker()
        if start + _MOST_STRAYS > len(self.data):
            self.position = len(self.data)
        return None

    def _note_table(self, marker: int, body: bytes, start: int) -> int | None:
        return super()._note_table(marker, body, start) if self._affords(_SEGMENT_WORK) else None

    def _affords(self, work: int) -> bool:
        self._search.spend(work)
        self._work_left -= work
        return self._work_left >= 0


def survey(data: bytes, start: int, search: Search) -> Survey:
    """The extent of the image whose signature is at `start`, from its markers alone."""
    walk, scans, end = _LenientWalk(data, start + len(START), search), [], start
    while scan := walk.next_scan():
        scans.append((scan, walk.position, end := walk.skip_codes()))
    search.spend(_FRAME_WORK * bool(scans))
    strays = [span for span in walk.strays if span[0] < end]
    # Whatever follows an image that was cut would pass for strays and segments.
    if walk.position > len(data) or data.endswith(_END, end, walk.position):
        end = walk.position
    return Survey(walk.frame, scans, end, strays)


def find(data: bytes, room: int, budget: Budget | None = None) -> Iterator[Image]:
    """The images, while their streams outgrow `data` within `room`."""
    search, done = Search(len(data), budget), 0
    start = JPEG.next_item(data, 0)
    while start >= 0:
        found, after = survey(data, start, search), None
        if found.is_plausible and 2 * found.frame.blocks <= room + found.end - start:
            search.spend(_BLOCK_WORK * found.frame.blocks)
            image = _read(data, start, found)
            notes = pack_numbers([start - done, len(image.spans)]) + image.notes
            growth = len(notes) + len(image.coefficients) - _removed(image)
            if image.strays or (image.spans and growth <= room):
                room -= 0 if image.strays else growth
                after = done = found.scans[-1][2] if image.strays else image.spans[-1][1]
                yield image
                search.succeed()
                if unread := found.scans[-1][2] - done:
                    after = max(done, search.fail(start, unread))
            del image
        start = JPEG.next_item(data, after or search.fail(start))


def apply(data: bytes, find: Callable[[bytes], Iterable[Image]]) -> Applied | None:
    """Takes the images that have no strays. Declines if there is none."""
    notes, images, rest = bytearray(), [], bytearray()
    done = taken = largest = 0
    for image in find(data):
        if image.strays:
            continue
        notes += pack_numbers([image.start - done, len(image.spans)]) + image.notes
        images.append(image.coefficients)
        for first, end in (image.start, image.start + len(START)), *image.spans:
            rest += data[done:first]
            done = end
        taken, largest = taken + _removed(image), max(largest, image.blocks)
    if not images:
        return None
    rest += memoryview(data)[done:]
    coefficients = Stream(StreamType(Kind.JPEG), b"".join(images))
    streams = [Stream(SIDE, bytes(notes)), coefficients, Stream(UNKNOWN, bytes(rest))]
    return Applied((taken, largest), streams)


def _removed(image: Image) -> int:
    return len(START) + sum(end - first for first, end in image.spans)


def _read(data: bytes, start: int, found: Survey) -> Image:
    """Decode an image's scans. Only that shows whether there are strays among their codes."""
    blocks, strays = blank_image(found.frame), list(found.strays)
    notes: list[int] = []
    spans = []
    for number, (scan, first, limit) in enumerate(found.scans):
        end, units, deviations = blocks.read_scan(scan, data, first, limit)
        if units:
            spans.append((first, end))
            notes += scan.units - units, len(deviations)
            notes += (after - before for before, after in pairwise([0, *deviations]))
        if units < scan.units:
            if units and _FILL.match(data, end, limit):
                strays += (span for one in found.scans[number:] for span in _fills(data, *one))
            break
        if end < limit and number + 1 < len(found.scans):
            marker = _SEGMENT.search(data, limit)
            assert marker
            strays = [span for span in strays if span[0] != limit] + [(end, marker.start())]
    if strays and spans:
        return Image(start, 0, b"", b"", [], sorted(strays))
    if 8 * sum(end - first for first, end in spans) < found.frame.blocks:
        return Image(start, 0, b"", b"", [], [])  # The blocks would be nearly all blank.
    return Image(start, found.frame.blocks, pack_numbers(notes), blocks.gather(), spans, [])


def _fills(data: bytes, scan: Scan, start: int, end: int) -> Iterator[Span]:
    """The bytes FF that come before a scan's restart markers."""
    runs = islice(_FILL.finditer(data, start, end), scan.units // scan.interval)
    return ((run.start(), run.end() - 1) for run in runs if run[1])
