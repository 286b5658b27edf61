"""The encoder's half of the split transform. decode.py says what its streams hold."""

from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.streams import SIDE, Stream, StreamType
from tdagzip.formats.transform import Applied
from tdagzip.methods.tree.split.decode import most_segments


class Cuts(NamedTuple):
    """The type of each part, and each segment's part and length, in order."""

    types: Sequence[StreamType]
    segments: Sequence[tuple[int, int]]


def apply(data: bytes, cuts: Cuts) -> Applied | None:
    """Declines if there is only one part, or the segments are too many or do not cover `data`."""
    if len(cuts.types) < 2 or len(cuts.segments) > most_segments(len(data)):
        return None
    if sum(length for _, length in cuts.segments) != len(data):
        return None
    pieces: list[list[memoryview]] = [[] for _ in cuts.types]
    start = 0
    for part, length in cuts.segments:
        pieces[part].append(memoryview(data)[start : start + length])
        start += length
    order = Stream(SIDE, b"".join(map(pack_numbers, cuts.segments)))
    parts = map(Stream, cuts.types, map(b"".join, pieces))
    return Applied((len(cuts.segments),), [order, *parts])
