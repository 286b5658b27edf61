"""Rebuilds JPEG images, bit for bit, from their DCT coefficients.

The streams are the notes, the coefficients, and the data. There an image has lost its first marker
and the codes of its scans. Its other segments are left for the ordinary model, and are read again.
"""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.frame import BLOCK_BYTES, MOST_BLOCKS, read_frame
from tdagzip.formats.jpeg.image import blank_image
from tdagzip.formats.jpeg.markers import KINDS, MOST_SCANS, START, Walk
from tdagzip.formats.transform import Head

HEAD = [
    ("the bytes of JPEG images", 1, 1 << 30),
    ("the blocks of the largest image", 1, MOST_BLOCKS),
]


def check(head: Head, sizes: list[int], size: int) -> None:
    # A block takes two bytes or more.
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
    # The blocks with their ends, a scan before and after stuffing, and deviations as integers.
    return (BLOCK_BYTES + 1) * head[1] + 3 * size + 48 * sizes[0]


def _rebuild(
    notes: Reader, coefficients: Reader, rest: Reader, largest: int, room: int, pieces: list[bytes]
) -> int:
    """Add an image to `pieces`, up to the end of its last scan. Returns the room that is left."""
    frame, coefficients.position = read_frame(coefficients.data, coefficients.position)
    if frame.blocks > largest or room < 0:
        raise CorruptError("a JPEG image is too large")
    image = blank_image(frame)
    image.scatter(coefficients)
    walk = Walk(rest.data, rest.position)
    for _ in range(notes.number("the count of an image's scans", 1, MOST_SCANS)):
        if (scan := walk.next_scan()) is None or walk.frame != frame:
            raise CorruptError("a JPEG image's markers do not fit its coefficients")
        units = scan.units - notes.number("the count of units left out", 0, scan.units - 1)
        deviations = [0]
        for _ in range(notes.number("the count of deviations", 0, 2 * units)):
            most = KINDS * (units + 1) - 1 - deviations[-1]
            deviations.append(deviations[-1] + notes.number("a deviation", 1, most))
        codes = image.write_scan(scan, units, deviations[1:], room)
        pieces += rest.take(walk.position - rest.position), codes
        room -= len(codes)
    return room
