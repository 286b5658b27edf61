"""Lists each byte's likeliest successors, so that most bytes take one step, not two."""

from collections.abc import Sequence
from itertools import pairwise

from tdagzip import _native

FIRST_LIST, LISTED = 14, 30
TABLE_SIZE = 256 * LISTED


def count_pairs(text: bytes) -> Sequence[int]:
    """How often each byte follows each other, at index 256 * previous + byte."""
    if _native.in_use():
        return memoryview(_native.core.count_pairs(text)).cast("I")
    counts = [0] * 65536
    for previous, byte in pairwise(text):
        counts[256 * previous + byte] += 1
    return counts


def list_successors(text: bytes) -> tuple[bytes, int]:
    """Return the table for `text`, and how many of its bytes are in their first lists."""
    pairs = count_pairs(text)
    table, in_first_list = bytearray(), 0
    for previous in range(256):
        counts = list(pairs[256 * previous : 256 * previous + 256])
        seen = sorted(filter(counts.__getitem__, range(256)), key=counts.__getitem__, reverse=True)
        # Within a list, order by value keeps like bytes, such as digits, under one branch.
        first, second = sorted(seen[:FIRST_LIST]), sorted(seen[FIRST_LIST:LISTED])
        table += bytes(first + second).ljust(LISTED, b"\xff")
        in_first_list += sum(counts[byte] for byte in first)
    return bytes(table), in_first_list
