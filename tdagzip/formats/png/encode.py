"""Takes the framing off PNG files, so that each picture's zlib stream lies in one piece."""

from itertools import groupby

from tdagzip.coders.varint import pack_numbers
from tdagzip.encoder.budget import STEP, Budget, Search
from tdagzip.formats.png.chunks import OPENING, Chunk, walk
from tdagzip.formats.png.decode import CHUNK_NAMES, SERIAL_BYTES
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied

_CHUNK_WORK = 2 * STEP  # To check its CRC, besides a unit for each few bytes.
_SUMMED_A_UNIT = 4


def apply(data: bytes, budget: Budget | None = None) -> Applied | None:
    """Takes each file as far as its chunks are sound. Declines if none gets to its picture."""
    notes, rest = bytearray(), bytearray()
    search, done, taken = Search(len(data), budget), 0, 0
    start = data.find(OPENING)
    while start >= 0:
        groups, end, summed = _sound_groups(data, start, search)
        if any(group[0].name == b"IDAT" for group in groups):
            notes += pack_numbers([start - done, len(groups)])
            rest += data[done:start]
            for group in groups:
                _strip(data, group, notes, rest)
            done, taken = end, taken + end - start
            search.succeed()
        if done < summed or done <= start:
            start = search.fail(start, (summed - max(done, start)) // _SUMMED_A_UNIT)
        start = data.find(OPENING, max(done, start))
    if not taken:
        return None
    rest += data[done:]
    return Applied((taken,), [Stream(SIDE, bytes(notes)), Stream(UNKNOWN, bytes(rest))])


def _sound_groups(data: bytes, start: int, search: Search) -> tuple[list[list[Chunk]], int, int]:
    """A file's runs and other chunks, where they end, and how far CRCs were worked out."""
    groups: list[list[Chunk]] = []
    end = start
    for chunk in search.steps(walk(data, start), len(data) - start):
        search.spend(_CHUNK_WORK)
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
