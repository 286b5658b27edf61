"""Decodes the Huffman codes of JPEG images to DCT coefficients, and rebuilds them bit for bit.

An image loses its first marker and the codes of its scans. Its other segments stay where they are,
for the ordinary model, and `undo` reads them again. docs/format/jpeg.md specifies it.
"""

from itertools import pairwise

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.formats import Applied, Head
from tdagzip.formats.jpeg.image import blank_image
from tdagzip.formats.jpeg.layout import MOST_TILES, TILE_BYTES, read_layout
from tdagzip.formats.jpeg.markers import MOST_SCANS, SIGNATURE, START, Walk
from tdagzip.formats.jpeg.oddities import KINDS
from tdagzip.formats.jpeg.survey import Survey, survey
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType

HEAD = [("the bytes of JPEG images", 1, 1 << 30), ("the tiles of the largest image", 1, MOST_TILES)]

# False images could have the same bytes walked over and over, so the search ends once they have
# covered the data this many times. A signature in noise skips 64 KiB at most, once in 16 MiB.
_MOST_WASTE = 8


def apply(data: bytes, room: int) -> Applied | None:
    """Takes each image as far as it is sound, while the streams outgrow `data` within `room`."""
    notes, images, rest = bytearray(), [], bytearray()
    done = taken = largest = waste = 0
    start = data.find(SIGNATURE)
    while start >= 0 and waste <= _MOST_WASTE * len(data):
        found = survey(data, start)
        reached = start
        if found.is_plausible and 2 * found.layout.tiles <= room + found.end - start:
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
                largest = max(largest, found.layout.tiles)
            del image
        waste += min(found.end, len(data)) - reached
        start = data.find(SIGNATURE, max(done, start + 1))
    if not images:
        return None
    rest += memoryview(data)[done:]
    coefficients = Stream(StreamType(Kind.JPEG), b"".join(images))
    streams = [Stream(SIDE, bytes(notes)), coefficients, Stream(UNKNOWN, bytes(rest))]
    return Applied((taken, largest), streams)


def check(head: Head, sizes: list[int], size: int) -> None:
    # A tile takes two bytes or more.
    if len(sizes) != 3 or sizes[2] != size - head[0] or 2 * head[1] > sizes[1]:
        raise CorruptError("the streams of JPEG images have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, coefficients, rest = map(Reader, streams)
    pieces: list[bytes] = []
    room = head[0]
    while notes.left:
        pieces += rest.take(notes.number()), START
        room = _rebuild(notes, coefficients, rest, head[1], room - len(START), pieces)
    if room or coefficients.left:
        raise CorruptError("JPEG images have the wrong length")
    return b"".join([*pieces, rest.rest()])


def memory(head: Head, sizes: list[int], size: int) -> int:
    # The tiles with their ends, a scan before and after stuffing, and oddities as Python's numbers.
    return (TILE_BYTES + 1) * head[1] + 3 * size + 48 * sizes[0]


def _take(data: bytes, found: Survey) -> tuple[bytes, bytes, list[tuple[int, int]]]:
    """An image's notes and coefficients, and the spans of the codes that they stand for."""
    image = blank_image(found.layout)
    notes: list[int] = []
    spans = []
    for scan, start, limit in found.scans:
        end, units, oddities = image.read_scan(scan, data, start, limit)
        if units:
            spans.append((start, end))
            notes += scan.units - units, len(oddities)
            notes += (after - before for before, after in pairwise([0, *oddities]))
        if units < scan.units or end < limit:
            break
    if 8 * sum(end - start for start, end in spans) < found.layout.tiles:
        return b"", b"", []  # So little is sound that the tiles would be nearly all blank.
    return pack_numbers(notes), image.gather(), spans


def _rebuild(
    notes: Reader, coefficients: Reader, rest: Reader, largest: int, room: int, pieces: list[bytes]
) -> int:
    """Add an image to `pieces`, up to the end of its last scan. Returns the room that is left."""
    layout, coefficients.position = read_layout(coefficients.data, coefficients.position)
    if layout.tiles > largest or room < 0:
        raise CorruptError("a JPEG image is too large")
    image = blank_image(layout)
    image.scatter(coefficients)
    walk = Walk(rest.data, rest.position)
    for _ in range(notes.number("the count of an image's scans", 1, MOST_SCANS)):
        if (scan := walk.next_scan()) is None or walk.layout != layout:
            raise CorruptError("a JPEG image's markers do not fit its coefficients")
        units = scan.units - notes.number("the count of units left out", 0, scan.units - 1)
        oddities = [0]
        for _ in range(notes.number("the count of oddities", 0, 2 * units)):
            most = KINDS * (units + 1) - 1 - oddities[-1]
            oddities.append(oddities[-1] + notes.number("an oddity", 1, most))
        codes = image.write_scan(scan, units, oddities[1:], room)
        pieces += rest.take(walk.position - rest.position), codes
        room -= len(codes)
    return room
