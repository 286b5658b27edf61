"""Decodes the Huffman codes of JPEG images to DCT coefficients, and rebuilds them bit for bit.

An image loses its first marker and the codes of its scans. Its other segments stay where they are,
for the ordinary model, and `undo` reads them again. docs/format/jpeg.md specifies it.
"""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.deviations import KINDS
from tdagzip.formats.jpeg.frame import MOST_TILES, TILE_BYTES, read_layout
from tdagzip.formats.jpeg.image import blank_image
from tdagzip.formats.jpeg.markers import MOST_SCANS, START, Walk
from tdagzip.formats.transform import Head

HEAD = [("the bytes of JPEG images", 1, 1 << 30), ("the tiles of the largest image", 1, MOST_TILES)]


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
