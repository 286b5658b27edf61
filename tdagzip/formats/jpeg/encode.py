"""Decodes the scans of JPEG images to DCT coefficients. decode.py says what the streams hold."""

from itertools import pairwise
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.jpeg.frame import Frame
from tdagzip.formats.jpeg.image import blank_image
from tdagzip.formats.jpeg.markers import SIGNATURE, START, Scan, Walk
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied

# False images could have the same bytes walked over and over, so the search ends once they have
# covered the data this many times. A signature in noise skips 64 KiB at most, once in 16 MiB.
_MOST_WASTE = 8


class Survey(NamedTuple):
    """An image, as far as its markers are sound."""

    frame: Frame
    scans: list[tuple[Scan, int, int]]  # Each with where its codes start and end.
    end: int  # Beyond the data, if that ran out first.

    @property
    def is_plausible(self) -> bool:
        """Whether it has the bit for each block that a DC needs. Nothing is allocated otherwise."""
        return 0 < self.frame.blocks <= 8 * sum(end - start for _, start, end in self.scans)


def survey(data: bytes, start: int) -> Survey:
    """The extent of the image whose signature is at `start`, from its markers alone."""
    walk, scans = Walk(data, start + len(START)), []
    while scan := walk.next_scan():
        codes = walk.position
        scans.append((scan, codes, codes + walk.skip_codes()))
    return Survey(walk.frame, scans, walk.position)


def apply(data: bytes, room: int) -> Applied | None:
    """Takes each image as far as it is sound, while the streams outgrow `data` within `room`."""
    notes, images, rest = bytearray(), [], bytearray()
    done = taken = largest = waste = 0
    start = data.find(SIGNATURE)
    while start >= 0 and waste <= _MOST_WASTE * len(data):
        found = survey(data, start)
        reached = start
        if found.is_plausible and 2 * found.frame.blocks <= room + found.end - start:
            own, image, spans = _take(data, found)
            own = pack_numbers([start - done, len(spans)]) + own
            removed = len(START) + sum(end - first for first, end in spans)
            if spans and (growth := len(own) + len(image) - removed) <= room:
                notes += own
                images.append(image)
                for first, end in (start, start + len(START)), *spans:
                    rest += data[done:first]
                    done = reached = end
                room, taken = room - growth, taken + removed
                largest = max(largest, found.frame.blocks)
            del image
        waste += min(found.end, len(data)) - reached
        start = data.find(SIGNATURE, max(done, start + 1))
    if not images:
        return None
    rest += memoryview(data)[done:]
    coefficients = Stream(StreamType(Kind.JPEG), b"".join(images))
    streams = [Stream(SIDE, bytes(notes)), coefficients, Stream(UNKNOWN, bytes(rest))]
    return Applied((taken, largest), streams)


def _take(data: bytes, found: Survey) -> tuple[bytes, bytes, list[tuple[int, int]]]:
    """An image's notes and coefficients, and the spans of the codes that they stand for."""
    image = blank_image(found.frame)
    notes: list[int] = []
    spans = []
    for scan, start, limit in found.scans:
        end, units, deviations = image.read_scan(scan, data, start, limit)
        if units:
            spans.append((start, end))
            notes += scan.units - units, len(deviations)
            notes += (after - before for before, after in pairwise([0, *deviations]))
        if units < scan.units or end < limit:
            break
    if 8 * sum(end - start for start, end in spans) < found.frame.blocks:
        return b"", b"", []  # So little is sound that the blocks would be nearly all blank.
    return pack_numbers(notes), image.gather(), spans
