"""Takes the framing off PNG files, so that each picture's zlib stream lies in one piece."""

from itertools import groupby

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.png.chunks import OPENING, Chunk, walk
from tdagzip.formats.png.decode import CHUNK_NAMES, SERIAL_BYTES
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied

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


def _sound_groups(data: bytes, start: int) -> tuple[list[list[Chunk]], int, int]:
    """A file's runs and other chunks, where they end, and how far CRCs were worked out."""
    groups: list[list[Chunk]] = []
    end = start
    for chunk in walk(data, start):
        too_short = chunk.end - chunk.start < SERIAL_BYTES.get(chunk.name, 0)
        if chunk.name in CHUNK_NAMES or too_short or chunk.after > len(data):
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
    if chunk.name != before.name or chunk.name not in SERIAL_BYTES:
        return False
    return chunk.name == b"IDAT" or _serial(data, chunk) == _serial(data, before) + 1


def _serial(data: bytes, chunk: Chunk) -> int:
    return int.from_bytes(data[chunk.start : chunk.start + 4], "big")


def _strip(data: bytes, group: list[Chunk], notes: bytearray, rest: bytearray) -> None:
    name, start, end = group[0]
    if name not in SERIAL_BYTES:
        rest += name + data[start - 8 : start - 4] + data[start:end]
        return
    rest += name.lower()
    if skipped := SERIAL_BYTES[name]:
        notes += pack_numbers([_serial(data, group[0])])
    for length, alike in groupby(chunk.end - chunk.start - skipped for chunk in group):
        notes += pack_numbers([len(list(alike)), length])
    notes.append(0)
    for chunk in group:
        rest += data[chunk.start + skipped : chunk.end]
