"""Writes runs of base64 again, each in its dialect.

The first stream has the notes. The second is the data, with each run's bytes in its place.
"""

import binascii
import io
from typing import NamedTuple

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head

# These are part of the format. Each run, and each line, is a turn of a loop in Python.
SHORTEST_RUN, SHORTEST_LINE, LONGEST_BREAK = 48, 16, 64

HEAD = [("the bytes of base64", 1, 1 << 30)]

_TO_URL = bytes.maketrans(b"+/", b"-_")


class Dialect(NamedTuple):
    """How a run is written."""

    for_urls: int = 0  # It has - and _ for + and /.
    first: int = 0  # The characters in the first line.
    width: int = 0  # Those in each later line but the last, or 0 if there is only one.
    line_break: bytes = b""

    def write(self, decoded: bytes) -> bytes:
        text = binascii.b2a_base64(decoded, newline=False)
        text = text.translate(_TO_URL) if self.for_urls else text
        if not self.width:
            return text
        starts = range(self.first, len(text), self.width)
        return self.line_break.join(
            [text[: self.first], *(text[at : at + self.width] for at in starts)]
        )

    def length(self, decoded: int) -> int:
        """That of what `write` makes of so many bytes."""
        characters = 4 * -(-decoded // 3)
        breaks = len(range(self.first, characters, self.width)) if self.width else 0
        return characters + breaks * len(self.line_break)


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or head[0] > size or not size - head[0] < sizes[1] < size:
        raise CorruptError("the base64 does not add up to its text")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, rest, text, left = Reader(streams[0]), Reader(streams[1]), io.BytesIO(), head[0]
    while notes.left:
        text.write(rest.take(notes.number("the bytes before some base64", 0, size)))
        decoded = rest.take(notes.number("the length of some base64", SHORTEST_RUN, size))
        for_urls = notes.number("the alphabet", 0, 1)
        first, width = notes.number("the first line's length", 0, size), notes.number()
        if 0 < width < SHORTEST_LINE:
            raise CorruptError("a line's length is out of range")
        line_break = notes.take(notes.number("a line break's length", 0, LONGEST_BREAK))
        dialect = Dialect(for_urls, first, width, line_break)
        if (left := left - dialect.length(len(decoded))) < 0:
            break
        text.write(dialect.write(decoded))
    text.write(rest.rest())
    if left or text.tell() != size:
        raise CorruptError("the base64 does not add up to its text")
    return text.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 5 * head[0]  # A run is held as bytes, as text, and as lines that are each an object.
