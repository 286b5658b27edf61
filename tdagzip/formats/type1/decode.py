"""Scrambles the private parts of fonts again.

The first stream has the notes. The second is the data, with those parts unscrambled where they lie.
"""

from typing import NamedTuple

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head
from tdagzip.formats.type1 import cipher

MOST_PIECES = 4096  # Part of the format.

HEAD = [("the scrambled bytes", 1, 1 << 30)]


class Section(NamedTuple):
    """What one `eexec` reads."""

    pieces: list[slice]  # A PFB file may cut it up, with a header before each piece.
    has_layers: bool  # Its charstrings are scrambled once more.

    def gather(self, data: bytes) -> bytes:
        return b"".join(data[piece] for piece in self.pieces)

    def scatter(self, text: bytes, data: bytearray) -> None:
        source = Reader(text)
        for piece in self.pieces:
            data[piece] = source.view(piece.stop - piece.start)


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or sizes[1] != size or head[0] > size:
        raise CorruptError("the fonts do not add up to their data")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, data, end, left = Reader(streams[0]), bytearray(streams[1]), 0, head[0]
    while notes.left:
        section = Section([], bool(notes.number("the charstrings' scrambling", 0, 1)))
        for _ in range(notes.number("the count of pieces", 1, MOST_PIECES)):
            start = end + notes.number("the bytes before a piece", 0, size - end)
            end = start + notes.number("a piece's length", 1, size - start)
            section.pieces.append(slice(start, end))
        text = section.gather(streams[1])
        if section.has_layers:
            text = cipher.run_on_charstrings(text, scrambles=True)
        section.scatter(cipher.run(text, cipher.EEXEC_KEY, scrambles=True), data)
        left -= len(text)
    if left:
        raise CorruptError("the fonts do not add up to their data")
    return bytes(data)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return size + 3 * head[0]
