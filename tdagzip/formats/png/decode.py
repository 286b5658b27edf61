"""Puts back the framing of PNG files. The streams are the notes and the data.

Signatures and CRCs are gone, as they can be worked out. A *run* of the chunks that hold one stream
stands as their name in small letters and then their bodies.
"""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.png.chunks import FRAMING, SIGNATURE, framed
from tdagzip.formats.transform import Head

HEAD = [("the bytes of PNG files", 1, 1 << 30)]

CHUNK_NAMES = {b"idat": b"IDAT", b"fdat": b"fdAT"}  # By the name of a run.
# Each chunk of an animation's later frames starts with a serial number, of four bytes.
SERIAL_BYTES = {b"IDAT": 0, b"fdAT": 4}


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or not size - head[0] <= sizes[1] < size or head[0] > size:
        raise CorruptError("the streams of PNG files have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, rest = map(Reader, streams)
    data = bytearray()
    while notes.left and len(data) <= size:
        data += rest.take(notes.number()) + SIGNATURE
        for _ in range(notes.number("the count of a PNG file's chunks", 1)):
            name = rest.take(4)
            if name in CHUNK_NAMES:
                _split(CHUNK_NAMES[name], notes, rest, data, size)
            else:
                data += framed(name, rest.take(int.from_bytes(rest.take(4), "big")))
    if len(data) + rest.left != size:
        raise CorruptError("PNG files have the wrong length")
    data += rest.rest()
    return bytes(data)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 3 * size  # The result as it grows, and two copies of a chunk.


def _split(name: bytes, notes: Reader, rest: Reader, data: bytearray, size: int) -> None:
    """Add a run's chunks to `data`."""
    width = SERIAL_BYTES[name]
    serial = notes.number() if width else 0
    while count := notes.number():
        length = notes.number()
        if len(data) + count * (FRAMING + length) > size or serial + count > 1 << 32:
            raise CorruptError("a run of PNG chunks is too long")
        for _ in range(count):
            data += framed(name, serial.to_bytes(4, "big")[:width] + rest.take(length))
            serial += 1
