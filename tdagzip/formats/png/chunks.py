"""A PNG file is a signature and then chunks. Each has a length, a name, a body and a CRC-32."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

SIGNATURE = b"\x89PNG\r\n\x1a\n"
OPENING = SIGNATURE + b"\0\0\0\x0dIHDR"  # The first chunk is always the header, of 13 bytes.
FRAMING = 12  # The bytes of a chunk around its body.


class Chunk(NamedTuple):
    """A chunk's name, and where its body lies."""

    name: bytes
    start: int
    end: int

    @property
    def after(self) -> int:
        return self.end + 4

    def is_sound(self, data: bytes) -> bool:
        """Whether it is all there, with the right CRC."""
        return self.after <= len(data) and data[self.end : self.after] == _crc(
            memoryview(data)[self.start - 4 : self.end]
        )


def walk(data: bytes, start: int) -> Iterator[Chunk]:
    """The chunks of the file at `start`, up to IEND, or as far as they look like chunks.

    The last one may end beyond the data.
    """
    position, name = start + len(SIGNATURE), b""
    while name != b"IEND" and position + 8 <= len(data):
        length = int.from_bytes(data[position : position + 4], "big")
        name = data[position + 4 : position + 8]
        if length >> 31 or not name.isalpha():
            return
        yield Chunk(name, position + 8, position + 8 + length)
        position += FRAMING + length


def framed(name: bytes, body: bytes) -> bytes:
    """A whole chunk."""
    return b"".join([len(body).to_bytes(4, "big"), name, body, _crc(name + body)])


def _crc(covered: bytes | memoryview) -> bytes:
    return zlib.crc32(covered).to_bytes(4, "big")
