"""Puts the pages of databases back.

The streams are the places of overflow, pages and old cells; the pages' layouts; their rows; their
free bytes; and all else: the values that stand outside the rows, and then the data that is left.
"""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.sqlite.cells import LARGEST_PAGE, SMALLEST_PAGE
from tdagzip.formats.sqlite.writing import write_pages
from tdagzip.formats.transform import Head

HEAD = [
    ("the bytes of pages and overflow", SMALLEST_PAGE, 1 << 30),
    ("the pieces of overflow", 0, 1 << 30),
]


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 5 or not 0 <= size - head[0] <= sizes[4] <= size:
        raise CorruptError("the streams of sqlite have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    taken, overflows = head
    places, others = Reader(streams[0]), Reader(streams[4])
    outside = Reader(others.take(others.left - (size - taken)))
    end = 0

    def extent(shortest: int) -> tuple[int, int]:
        nonlocal end, taken
        distance = places.number("the distance to a page", 0, 2 * size)
        start = end + (~(distance >> 1) if distance & 1 else distance >> 1)
        length = places.number("a page's length", shortest, min(LARGEST_PAGE, taken))
        end, taken = start + length, taken - length
        return start, length

    pieces, values = [], bytearray()
    for _ in range(overflows):
        values += outside.view(places.number())
        start, length = extent(1)
        pieces.append((start, outside.view(length)))
    values += outside.view(outside.left)
    extents = []
    while taken:
        extents.append(extent(SMALLEST_PAGE))
    sizes = [length for _, length in extents]
    pages = Reader(write_pages(sizes, streams[1], streams[2], bytes(values), streams[3]))
    pieces += ((start, pages.view(length)) for start, length in extents)

    parts, done = list[memoryview](), 0
    for start, piece in sorted(pieces, key=lambda piece: piece[0]):
        if start < done:
            raise CorruptError("a database's pages do not add up to their data")
        parts += others.view(start - done), piece
        done = start + len(piece)
    data = b"".join([*parts, others.view(others.left)])
    return _with_copies(data, places) if places.left else data


def _with_copies(data: bytes, places: Reader) -> bytes:
    """Put back the old cells in free space that are copies of living ones."""
    result, end = bytearray(data), 0
    while places.left:
        start = end + places.number("the gap before a copy", 0, len(data) - end)
        length = places.number("a copy's length", 1, len(data) - start)
        source = places.number("a copy's source", 0, len(data) - length)
        result[start : (end := start + length)] = data[source : source + length]
    return bytes(result)


def memory(head: Head, sizes: list[int], size: int) -> int:
    # A piece is noted in 3 bytes or more, and takes about 750 as objects.
    return 4 * size + 256 * sizes[0] + 8 * LARGEST_PAGE
