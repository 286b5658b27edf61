"""Replaces the entries of central directories by how they differ from their local headers."""

from collections.abc import Iterable
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied
from tdagzip.formats.zip.headers import CENTRAL_BYTES, Predictor, u16, xor


class Entry(NamedTuple):
    """Where an entry lies, and where its local header starts among the bytes that are left."""

    start: int
    end: int
    header: int


def apply(data: bytes, found: Iterable[Entry]) -> Applied | None:
    """Declines if no entry lies within the data."""
    entries, kept, done = [entry for entry in found if entry.end <= len(data)], [], 0
    for start, end, _ in entries:
        kept.append(data[done:start])
        done = end
    rest = b"".join([*kept, data[done:]])
    predictor, notes, last = Predictor(rest), bytearray(), -1
    numbers = {place: number for number, place in enumerate(predictor.places)}
    for (start, end, header), before in zip(entries, kept, strict=True):
        if (number := numbers.get(header)) is None:  # It lay inside an entry.
            return None
        entry = data[start : start + CENTRAL_BYTES]
        notes += pack_numbers([len(before), (number - last - 1) % len(numbers)])
        notes += xor(entry, predictor.predict(number))
        notes += data[start + CENTRAL_BYTES + u16(entry, 28) : end]
        predictor.learn(last := number, entry)
    streams = [Stream(SIDE, bytes(notes)), Stream(UNKNOWN, rest)]
    return Applied((len(data) - len(rest),), streams) if entries else None
