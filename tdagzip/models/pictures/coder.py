"""Codes a picture's symbols with `mix`'s nodes and mixer, and its lesser details with counters.

Every method takes the value to encode and returns the value that was coded. A decoder ignores
what it is given. The twin is models/pictures/coder.h.
"""

from bisect import bisect_right
from collections.abc import Sequence

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.models import counters
from tdagzip.models.mix.integers import HASH_A, MASK_64
from tdagzip.models.mix.model import INPUT_SALT
from tdagzip.models.mix.recipe import Recipe
from tdagzip.models.mix.step import Lookup, Steps

# The first rows of counters for each use. A model's own come last.
EXTRA_BITS, LARGE, SIGNS, HEADER, OWN_ROWS, ROWS = 0, 1, 2, 34, 50, 144
# The least size in each class. Those of all but the last have a whole number of bits to tell apart.
CLASSES = (0, 1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 65, 129, 257, 513)


def key(*parts: int) -> int:
    """A hash of 64 bits."""
    hashed = 0
    for part in parts:
        hashed = ((hashed >> 32 | hashed << 32) + part + 1) * HASH_A & MASK_64
    return hashed


def scaled(value: int, fine: int) -> int:
    """The logarithm of `value` + 1, in steps of which an octave has 2^`fine`."""
    value += 1 << fine
    octave = value.bit_length() - 1 - fine
    return (octave << fine) + (value >> octave) - (1 << fine)


class PictureCoder:
    """A range coder, with counters and a `mix` model for each kind of symbol."""

    def __init__(self, coder: RangeCoder, recipes: Sequence[Recipe]) -> None:
        self._recipes, self._steps = recipes, list(map(Steps, recipes))
        self.counters = counters.Counters(coder, counters.fresh(ROWS))

    def contexts(self, which: int) -> int:
        return len(self._recipes[which].contexts)

    def symbol(
        self, which: int, keys: list[int], stage: int, confidence: int, expected: int, symbol: int
    ) -> int:
        """Code one of 16 values. The first key selects weights, and the others are contexts."""
        count = self.contexts(which)
        hashes = [keys[number] + number * INPUT_SALT for number in range(1, count + 1)]
        lookup = Lookup(hashes, keys[:1], confidence).for_next(stage)
        return self._steps[which].code(self.counters.coder, lookup, stage, expected, symbol)

    def size(self, which: int, keys: list[int], stage: int, confidence: int, size: int) -> int:
        """Code a magnitude: its class as a symbol, and then its place in that class."""
        rank = self.symbol(which, keys, stage, confidence, 0, bisect_right(CLASSES, size) - 1)
        base = CLASSES[rank]
        if rank == len(CLASSES) - 1:
            return base + self.counters.number(LARGE, size - base, 1 << 16)
        bits = (CLASSES[rank + 1] - base - 1).bit_length()
        return base + self.counters.bits(EXTRA_BITS, rank, size - base, bits) if bits else base

    def header_byte(self, context: int, byte: int, guess: int) -> int:
        """Code a byte as its difference from a guess."""
        change = (byte - guess + 128) % 256 - 128
        folded = 2 * change if change >= 0 else -2 * change - 1
        folded = self.counters.number(HEADER + context, folded, 255)
        return (guess + (folded >> 1 ^ -(folded & 1))) % 256
