"""Takes the framing off PNG files, so that each picture's zlib stream lies in one piece.

Signatures and CRCs go, as they can be worked out. A *run* of the chunks that hold one stream
becomes their name in small letters and then their bodies. docs/format/pictures.md specifies it.
"""

from itertools import groupby

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.formats import Applied, Head
from tdagzip.formats.png.chunks import FRAMING, OPENING, SIGNATURE, Chunk, framed, walk
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream

HEAD = [("the bytes of PNG files", 1, 1 << 30)]

# Each chunk of an animation's later frames starts with a serial number, of four bytes.
PICTURE, FRAME = b"idat", b"fdat"
_CHUNK_NAMES = {PICTURE: b"IDAT", FRAME: b"fdAT"}
_SERIAL_BYTES = {b"IDAT": 0, b"fdAT": 4}
# False lengths could have the same bytes summed over and over, so the search ends once wrong CRCs
# have covered the data this many times.
_MOST_WASTE = 8


def apply(data: bytes, choice: None = None) -> Applied | None:
    """Takes each file as far as its chunks are sound. Declines if none gets to its picture."""
    notes, rest = bytearray(), bytearray()
    done = taken = waste = 0
    start = data.find(OPENING)
    while start >= 0 and waste <= _MOST_WASTE * len(data):
        groups, end, summed = _sound_groups(data, start)
        if any(group[0].name == b"IDAT" for group in groups):
            notes += pack_numbers([start - done, len(groups)])
            rest += data[done:start]
            for group in groups:
                _strip(data, group, notes, rest)
            done, taken, waste = end, taken + end - start, waste + summed - end
        else:
            waste += summed - start
        start = data.find(OPENING, max(done, start + 1))
    if not taken:
        return None
    rest += data[done:]
    return Applied((taken,), [Stream(SIDE, bytes(notes)), Stream(UNKNOWN, bytes(rest))])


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
            if name in _CHUNK_NAMES:
                _split(_CHUNK_NAMES[name], notes, rest, data, size)
            else:
                data += framed(name, rest.take(int.from_bytes(rest.take(4), "big")))
    if len(data) + rest.left != size:
        raise CorruptError("PNG files have the wrong length")
    data += rest.rest()
    return bytes(data)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 3 * size  # The result as it grows, and two copies of a chunk.


def _sound_groups(data: bytes, start: int) -> tuple[list[list[Chunk]], int, int]:
    """A file's runs and other chunks, where they end, and how far CRCs were worked out."""
    groups: list[list[Chunk]] = []
    end = start
    for chunk in walk(data, start):
        too_short = chunk.end - chunk.start < _SERIAL_BYTES.get(chunk.name, 0)
        if chunk.name in _CHUNK_NAMES or too_short or chunk.after > len(data):
            break
        if not chunk.is_sound(data):
            return groups, end, chunk.after
        if groups and _continues(data, groups[-1][-1], chunk):
            groups[-1].append(chunk)
        else:
            groups.append([chunk])
        end = chunk.after
    return groups, end, end


def _continues(data: bytes, before: Chunk, chunk: Chunk) -> bool:
    if chunk.name != before.name or chunk.name not in _SERIAL_BYTES:
        return False
    return chunk.name == b"IDAT" or _serial(data, chunk) == _serial(data, before) + 1


def _serial(data: bytes, chunk: Chunk) -> int:
    return int.from_bytes(data[chunk.start : chunk.start + 4], "big")


def _strip(data: bytes, group: list[Chunk], notes: bytearray, rest: bytearray) -> None:
    name, start, end = group[0]
    if name not in _SERIAL_BYTES:
        rest += name + data[start - 8 : start - 4] + data[start:end]
        return
    rest += name.lower()
    if skipped := _SERIAL_BYTES[name]:
        notes += pack_numbers([_serial(data, group[0])])
    for length, alike in groupby(chunk.end - chunk.start - skipped for chunk in group):
        notes += pack_numbers([len(list(alike)), length])
    notes.append(0)
    for chunk in group:
        rest += data[chunk.start + skipped : chunk.end]


def _split(name: bytes, notes: Reader, rest: Reader, data: bytearray, size: int) -> None:
    """Add a run's chunks to `data`."""
    width = _SERIAL_BYTES[name]
    serial = notes.number() if width else 0
    while count := notes.number():
        length = notes.number()
        if len(data) + count * (FRAMING + length) > size or serial + count > 1 << 32:
            raise CorruptError("a run of PNG chunks is too long")
        for _ in range(count):
            data += framed(name, serial.to_bytes(4, "big")[:width] + rest.take(length))
            serial += 1
