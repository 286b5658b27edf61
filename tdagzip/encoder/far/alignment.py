"""Compares two stretches that mostly agree. The twin is encoder/far/alignment.c.

A *change* is a byte at which they differ. It is one 64-bit number: the byte's position, then its
value, and lowest what must be added to the other stretch's byte to give that.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.varint import pack_numbers
from tdagzip.container.far.corrections import LONGEST_RUN

_POSITION_SHIFT = 16
_GUESS_BITS, _MULTIPLIER = 14, 0x9E3779B1


class Tolerance(NamedTuple):
    """How far a match may run on over changes. This is the X-drop rule of sequence alignment."""

    penalty: int  # A byte that agrees adds 1 to the score, and a change takes this off.
    drop: int  # The search ends when the score is more than this behind its best.


EXACT = Tolerance(penalty=1, drop=0)


def position_of(change: int) -> int:
    return change >> _POSITION_SHIFT


def between(changes: "array[int]", start: int, end: int) -> slice:
    """Which of the `changes` lie from `start` up to `end`."""
    return slice(*(bisect_left(changes, place << _POSITION_SHIFT) for place in (start, end)))


def extender() -> Callable[..., tuple[int, int, int]]:
    """`extend_match` or its twin, which is called too often to be chosen each time."""
    return _native.core.extend_match if _native.in_use() else extend_match


def extend_match(
    ours: bytes,
    here: int,
    theirs: bytes,
    there: int,
    most: int,
    backwards: bool,
    penalty: int,
    drop: int,
    behind: int,
) -> tuple[int, int, int]:
    """Compare up to `most` bytes, starting with a score that is `behind` the best so far.

    Returns the length with the best score, how much that gains, and how far behind the end is.
    """
    length, gain, step = 0, 0, -1 if backwards else 1
    for count in range(most):
        if ours[here + step * count] != theirs[there + step * count]:
            if (behind := behind + penalty) > drop:
                break
        elif behind:
            behind -= 1
        else:
            length, gain = count + 1, gain + 1
    return length, gain, behind


def find_changes(
    ours: bytes, here: int, theirs: bytes, there: int, count: int, position: int
) -> bytes:
    """The changes in `count` bytes from `here`, which is at `position`."""
    if _native.in_use():
        return _native.core.find_changes(ours, here, theirs, there, count, position)
    changes = array("Q")
    for done in range(count):
        new, old = ours[here + done], theirs[there + done]
        if new != old:
            changes.append(position + done << _POSITION_SHIFT | new << 8 | (new - old) % 256)
    return changes.tobytes()


def pack_changes(changes: bytes, position: int, replaces: bool) -> bytes:
    """The corrections, as corrections.py reads them, for a block that starts at `position`."""
    if _native.in_use():
        return _native.core.pack_changes(changes, position, replaces)
    packed, numbers, first = bytearray([replaces]), memoryview(changes).cast("Q"), 0
    while first < len(numbers):
        start, run = position_of(numbers[first]), 1
        while run < min(LONGEST_RUN, len(numbers) - first):
            if position_of(numbers[first + run]) != start + run:
                break
            run += 1
        packed += pack_numbers([(start - position) * LONGEST_RUN + run - 1])
        packed += bytes(one >> 8 * replaces & 255 for one in numbers[first : first + run])
        position, first = start + run, first + run
    return bytes(packed)


def count_surprises(data: bytes) -> int:
    """How many bytes differ from what last followed the two before them: a rough cost."""
    if _native.in_use():
        return _native.core.count_surprises(data)
    guesses, before, count = bytearray(1 << _GUESS_BITS), 0, 0
    for byte in data:
        slot = (before * _MULTIPLIER & 0xFFFFFFFF) >> 32 - _GUESS_BITS
        count += guesses[slot] != byte
        guesses[slot], before = byte, (before << 8 | byte) & 0xFFFF
    return count
