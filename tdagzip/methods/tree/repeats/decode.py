"""Takes long repeats and runs out of a text, so that the model never has to walk through them.

A copy is three numbers: the count of literal bytes before it, its length and its distance.
The first stream lists the copies, and the second holds the literals.
The twin is repeats.c.
"""

from collections.abc import Iterator

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head

SHORTEST_COPY = 64  # Part of the format: it bounds the decoder's count of copies.


HEAD = ()


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or sizes[1] >= size or sizes[0] > most_copy_bytes(size - sizes[1]):
        raise CorruptError("the copies do not add up to the text")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    copies, literals = streams
    return restore(literals, copies, size)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0


def most_copy_bytes(removed: int) -> int:
    """The longest list of copies for `removed` bytes: three numbers each, of up to five bytes."""
    return removed // SHORTEST_COPY * 15


def restore(literals: bytes, copies: bytes, size: int) -> bytes:
    """Undo `remove`. Raises CorruptError unless the result has `size` bytes."""
    if not copies and len(literals) == size:
        return literals
    expand = _native.core.restore_repeats if _native.in_use() else restore_repeats
    return expand(literals, copies, size)


def restore_repeats(literals: bytes, copies: bytes, size: int) -> bytes:
    """The definition of `restore`."""
    for _ in read_copies(copies, len(literals), size):
        pass  # A few bytes can ask for a whole block, so all are checked before any is obeyed.
    text, used = bytearray(), 0
    for count, length, distance in read_copies(copies, len(literals), size):
        text += literals[used : used + count]
        used += count
        period = text[len(text) - distance : len(text) - distance + length]
        text += period * (length // len(period))
        text += period[: length % len(period)]
    text += literals[used:]
    return bytes(text)


def read_copies(copies: bytes, left: int, size: int) -> Iterator[tuple[int, int, int]]:
    """The copies that make `size` bytes with `left` literals."""
    reader, room, done = Reader(copies), size - left, 0
    for _ in range(sum(byte < 0x80 for byte in copies) // 3):  # Such a byte ends a number.
        count = reader.number("a count of literals", 0, left)
        length = reader.number("a copy's length", SHORTEST_COPY, room)
        yield count, length, reader.number("a copy's distance", 1, done + count)
        left, room, done = left - count, room - length, done + count + length
    if reader.rest() or room:
        raise CorruptError("the copies do not add up to the text")
