"""Anchors are places chosen by their content, so a repeat has the same ones as its source.

A table remembers where each was last seen. It gives only a hint: finder.py compares the bytes.
The twin is encoder/far/anchors.c.
"""

import mmap
from array import array
from typing import NamedTuple

from tdagzip import _native

KEY = 64  # The bytes from an anchor on that are hashed, unless a table has a shorter key.
_LEAST_GAP = 16  # Bounds the work where every place would be an anchor.
_WEIGHTS = (40503, 28493, 55009, 13657)  # Any large odd numbers would do.
_MULTIPLIER = 0x9E3779B97F4A7C15
_CHECK_BITS = 16
_MASK_64 = (1 << 64) - 1


class Anchors(NamedTuple):
    """Each anchor's place in its data, and the hash of its key."""

    places: "memoryview[int]"
    hashes: "memoryview[int]"


def find(data: bytes, spacing: int) -> Anchors:
    """The anchors of `data`: about one in every `spacing` bytes, and none in a run of zeros."""
    if _native.in_use():
        pairs = memoryview(_native.core.find_anchors(data, spacing)).cast("Q")
        return Anchors(pairs[::2], pairs[1::2])
    return _find(data, spacing, KEY)


def _find(data: bytes, spacing: int, key: int) -> Anchors:
    found, place = array("Q"), 0
    while place + key <= len(data):
        if _is_anchor(data[place : place + 8], spacing):
            found.extend((place, _hash(data[place : place + key])))
            place += _LEAST_GAP - 1
        place += 1
    return Anchors(memoryview(found)[::2], memoryview(found)[1::2])


def _is_anchor(eight: bytes, spacing: int) -> bool:
    """Sixteen-bit sums, because any CPU works out eight of those at once."""
    total = 0x8000
    for number, weight in enumerate(_WEIGHTS):
        total += weight * int.from_bytes(eight[2 * number : 2 * number + 2], "little")
    return total % 65536 < 65536 // spacing


def _hash(key: bytes) -> int:
    value = 0
    for place in range(0, len(key), 8):
        value = (value + int.from_bytes(key[place : place + 8], "little")) * _MULTIPLIER & _MASK_64
        value ^= value >> 29
    return value * _MULTIPLIER & _MASK_64


class Table:
    """2^bits slots, each with a position plus 1, above some bits of the hash that check it.

    When the input outgrows it, it forgets gradually. An anchor's *rank* is the count of zeros at
    the low end of its check, so each rank is half as common as the one before. A higher rank keeps
    its slot from a lower one for twice as long, and the far past stays known, only more thinly.
    """

    def __init__(self, bits: int, spacing: int, key: int = KEY) -> None:
        self._bits, self._spacing, self._key = bits, spacing, key
        # Mapped memory costs nothing until it is used.
        self._slots = mmap.mmap(-1, 8 << bits, access=mmap.ACCESS_COPY)

    def note(self, data: bytes, position: int, near: int, first: int) -> "memoryview[int]":
        """Enter the anchors of `data`, which lies at `position`, and return those seen before.

        The result has two numbers for each: its position, and the distance back. One that was seen
        less than `near` bytes before, at `first` or later, is left to the block's own model.
        """
        numbers = self._bits, self._spacing, self._key, position, near, first
        if _native.in_use():
            return memoryview(_native.core.note_anchors(self._slots, data, *numbers)).cast("Q")
        hits, slots = array("Q"), memoryview(self._slots).cast("Q")
        for place, value in zip(*_find(data, self._spacing, self._key), strict=True):
            slot, check = value >> 64 - self._bits, value >> 16 & (1 << _CHECK_BITS) - 1
            before, old_check = divmod(slots[slot], 1 << _CHECK_BITS)
            age = position + place + 1 - before
            if before and old_check == check:
                if age < near and before > first:
                    continue
                hits.extend((position + place, age))
            elif before and _rank(old_check) > _rank(check) and age < self._lifetime(old_check):
                continue
            slots[slot] = position + place + 1 << _CHECK_BITS | check
        return memoryview(hits)

    def _lifetime(self, check: int) -> int:
        """So long that each rank takes an eighth of the slots, or less."""
        return (self._spacing << self._bits) // 4 << _rank(check)


def _rank(check: int) -> int:
    return ((check | 256) & -(check | 256)).bit_length() - 1
