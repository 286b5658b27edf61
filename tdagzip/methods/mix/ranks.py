"""Lists each byte's likeliest successors, so that most bytes take one step, not two."""

from collections.abc import Sequence
from itertools import compress, pairwise

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.methods.mix import kinds
from tdagzip.methods.reader import Reader

FIRST_LIST, LISTED = 14, 30
TABLE_SIZE = 256 * LISTED
LONGEST_PACKED = 256 + TABLE_SIZE

_FILLER = b"\xff"
_RAREST = 4  # A successor seen less often is not worth its place in the packed table.
_LEAST_RANKED = 1 << 17


def count_pairs(text: bytes) -> Sequence[int]:
    """How often each byte follows each other, at index 256 * previous + byte."""
    if _native.in_use():
        return memoryview(_native.core.count_pairs(text)).cast("I")
    counts = [0] * 65536
    for previous, byte in pairwise(text):
        counts[256 * previous + byte] += 1
    return counts


def list_successors(text: bytes, rarest: int = 1) -> tuple[bytes, int]:
    """Return the table for `text`, and how many of its bytes are in their first lists."""
    pairs = count_pairs(text)
    table, in_first_list = bytearray(), 0
    for previous in range(256):
        counts = list(pairs[256 * previous : 256 * previous + 256])
        seen = [byte for byte in compress(range(256), counts) if counts[byte] >= rarest]
        seen.sort(key=counts.__getitem__, reverse=True)
        # Within a list, order by value keeps like bytes, such as digits, under one branch.
        first, second = sorted(seen[:FIRST_LIST]), sorted(seen[FIRST_LIST:LISTED])
        table += bytes(first + second).ljust(LISTED, _FILLER)
        in_first_list += sum(counts[byte] for byte in first)
    return bytes(table), in_first_list


def choose(text: bytes, kind: int, level: int) -> bytes | None:
    """The table for a stream, or None if it would not pay."""
    if len(text) < _LEAST_RANKED:
        return None
    table, in_first_list = list_successors(text, _RAREST)
    return table if 4 * in_first_list > 3 * len(text) else None


def pack(table: bytes) -> bytes:
    """The length of each row without its filler, then the rows."""
    rows = [table[start : start + LISTED].rstrip(_FILLER) for start in range(0, TABLE_SIZE, LISTED)]
    return bytes(map(len, rows)) + b"".join(rows)


def unpack(packed: bytes) -> bytes:
    """Undo `pack`."""
    reader = Reader(packed)
    lengths = reader.take(256)
    if max(lengths) > LISTED or 256 + sum(lengths) != len(packed):
        raise CorruptError("the table's rows have the wrong lengths")
    return b"".join(reader.take(length).ljust(LISTED, _FILLER) for length in lengths)
