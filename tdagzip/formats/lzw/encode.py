"""Replaces LZW streams by their texts. decode.py says what the transform's streams hold."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.lzw.codes import CORRECTION, Dialect, unpack
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied

# An encoder that skips the table is suspected once corrections take over one part in so many.
_MANY_CORRECTIONS = 8


class Packed(NamedTuple):
    """A stream that lies from `start` up to `end`."""

    start: int
    end: int
    text: bytes
    notes: bytes  # All else that it takes to rebuild it.
    ended: bool


def apply(data: bytes, find: Callable[[bytes], Iterable[Packed]]) -> Applied | None:
    """`find` gives the streams, in order and apart. Declines if there is none."""
    notes, rest, done, taken = io.BytesIO(), io.BytesIO(), 0, 0
    for packed in find(data):
        notes.writelines((pack_numbers([packed.start - done, len(packed.text)]), packed.notes))
        rest.writelines((memoryview(data)[done : packed.start], packed.text))
        done, taken = packed.end, taken + packed.end - packed.start
    if not taken:
        return None
    rest.write(memoryview(data)[done:])
    return Applied((taken,), [Stream(SIDE, notes.getvalue()), Stream(UNKNOWN, rest.getvalue())])


def read(
    data: bytes, start: int, limit: int, dialect: Dialect, most: int, *, framed: bool = False
) -> Packed | None:
    """The stream in `data[start:limit]`, as far as it is sound and holds at most `most` bytes.

    If it is `framed` in sub-blocks, all of those are taken, whatever follows the last code.
    """
    parts = list(sub_blocks(data, start, limit)) if framed else []
    packed = b"".join(data[first:last] for first, last in parts) if framed else data[start:limit]
    if not (found := unpack(dialect, packed, most)).text:
        return None
    if _MANY_CORRECTIONS * len(found.corrections) > found.bits // 8:
        literal = unpack(other := dialect._replace(literal=1), packed, most)
        if len(literal.corrections) < len(found.corrections):
            dialect, found = other, literal
    length, unused = (found.bits + 7) // 8, -found.bits % 8
    spare = packed[length - 1] & (1 << unused) - 1 << (0 if dialect.high_first else 8 - unused)
    tail = packed[length:] if framed else b""
    notes = [
        pack_numbers([*dialect, found.ended, framed, len(found.corrections) // CORRECTION.size]),
        found.corrections,
        pack_numbers([spare, len(tail)]),
        tail,
        pack_numbers(_runs([last - first for first, last in parts])),
    ]
    end = parts[-1][1] if framed else start + length
    return Packed(start, end, found.text, b"".join(notes), bool(found.ended))


def sub_blocks(data: bytes, place: int, limit: int) -> Iterator[tuple[int, int]]:
    """Where the bodies of GIF's sub-blocks lie, up to an empty one or one that passes `limit`."""
    limit = min(limit, len(data))
    while place < limit and place + 1 < (end := place + 1 + data[place]) <= limit:
        yield place + 1, end
        place = end


def _runs(lengths: Sequence[int]) -> list[int]:
    """Pairs of a length and a count. The last run needs no count, and may end in a shorter one."""
    runs = [(length, len(list(alike))) for length, alike in groupby(lengths)]
    if len(runs) > 1 and runs[-1][1] == 1 and runs[-1][0] < runs[-2][0]:
        runs.pop()
    return [*(number for run in runs for number in run)][:-1] + [0] * bool(runs)
