"""What contexts are made of. The twin of _native/mix_facts.h.

A fact is 64 bits that describe the text so far. A context keeps some of those bits, so a recipe
can say "the last three bytes" or "this word and the one before" with masks alone. From the low end:

    HISTORY    the last 8 bytes, newest first
    OLDER      the 8 bytes before those
    MATCH      the predicted byte, the confidence in it, and the grade of the match's length
    WORDS      21-bit hashes of the unfinished word and of the two before it
    ABOVE      the 7 bytes around the one a stride ago, and the column within the stride
    LINE       the column, 2 bytes of the line above, the line's first visible byte, the number of
               the field, and the last 3 punctuation marks
    FOLLOWERS  the 4 bytes that last followed the previous byte, then the same for the previous two
    LEVEL      for samples: a fast and a slow average, the average above, and a blend of neighbours
"""

from collections import defaultdict

from tdagzip.models.mix.integers import HASH_A, HASH_B, HASH_C, MASK_32, MASK_64
from tdagzip.models.mix.recipe import (
    ABOVE,
    FACTS,
    FOLLOWERS,
    HISTORY,
    LEVEL,
    LINE,
    OLDER,
    WORDS,
    Context,
    Recipe,
)

WORD_BITS = 21
SPACE, NEWLINE = b" \n"
DIGITS = b"0123456789"
SEPARATORS = b",\t ;"

# Each letter in lower case, and 0 for other bytes. All of UTF-8 beyond ASCII counts as letters.
LETTERS = bytes(
    byte if byte >= 128 or chr(byte).isalpha() else 0 for byte in bytes(range(256)).lower()
)


def hash_context(context: Context, input_number: int, values: list[int]) -> int:
    """One number for all that `context` sees. The input's number keeps contexts apart."""
    seen = (values[HISTORY] & context.history) * HASH_A + (values[context.fact] & context.mask)
    return (seen * HASH_B + input_number * (HASH_A << 5)) & MASK_64


class Facts:
    """The text so far, and running summaries of it. Only those that the recipe uses are kept up."""

    def __init__(self, recipe: Recipe) -> None:
        self._stride = recipe.stride
        self._used = {context.fact for context in recipe.contexts}
        if recipe.selector.rate:
            self._used.add(recipe.selector.fact)

        self.text = bytearray()
        self.history = self.older = 0
        self._word = self._words_before = 0
        self._line_start = self._line_above = 0
        self._line_head = self._field = self._marks = 0
        self._followers: defaultdict[int, int] = defaultdict(int)
        self._fast_level = self._slow_level = 0  # Both count 256ths.

    def gather(self) -> list[int]:
        """The value of each fact that the recipe uses, all but MATCH."""
        values = [0] * len(FACTS)
        values[HISTORY] = self.history
        values[OLDER] = self.older
        if WORDS in self._used:
            values[WORDS] = self._words()
        if ABOVE in self._used:
            column = len(self.text) % self._stride if self._stride else 0
            values[ABOVE] = int.from_bytes(self._row_above(), "little") | (column & 255) << 56
        if LINE in self._used:
            values[LINE] = self._line()
        if FOLLOWERS in self._used:
            one, two = self._follower_slots()
            values[FOLLOWERS] = self._followers[one] | self._followers[two] << 32
        if LEVEL in self._used:
            values[LEVEL] = self._level()
        return values

    def observe(self, byte: int) -> None:
        """Add `byte` to the text."""
        if WORDS in self._used:
            self._observe_word(LETTERS[byte])
        if LINE in self._used:
            self._observe_line(byte)
        if FOLLOWERS in self._used:
            for slot in self._follower_slots():
                self._followers[slot] = (self._followers[slot] << 8 | byte) & MASK_32
        if LEVEL in self._used:
            self._fast_level += (byte << 6) - (self._fast_level >> 2)
            self._slow_level += (byte << 4) - (self._slow_level >> 4)
        self.older = (self.older << 8 | self.history >> 56) & MASK_64
        self.history = (self.history << 8 | byte) & MASK_64
        self.text.append(byte)

    def _words(self) -> int:
        return (self._words_before << WORD_BITS | self._word >> (32 - WORD_BITS)) & MASK_64

    def _row_above(self) -> bytes:
        """The seven bytes around the one a stride ago, or zeros if they are not all known."""
        middle = len(self.text) - self._stride
        if self._stride > 3 and middle >= 4:
            return bytes(self.text[middle - 3 : middle + 4])
        return bytes(7)

    def _line(self) -> int:
        column = len(self.text) - self._line_start
        above = self._line_above + column
        over = self.text[above] | self.text[above + 1] << 8 if above + 1 < self._line_start else 0
        return (
            min(column, 255)
            | over << 8
            | self._line_head << 24
            | (self._field & 255) << 32
            | self._marks << 40
        )

    def _follower_slots(self) -> tuple[int, int]:
        return self.history & 255, 256 + (self.history & 65535)

    def _level(self) -> int:
        above = self._row_above()
        over = sum(above[1:6]) + above[3]  # Six samples' worth: the middle counts twice.
        near = (over + 2 * (self.history & 255) + (self._fast_level >> 7)) // 10
        return self._fast_level >> 8 | (self._slow_level >> 8) << 8 | (over // 6) << 16 | near << 24

    def _observe_word(self, letter: int) -> None:
        if letter:
            self._word = (self._word + letter) * HASH_C & MASK_32
        elif self._word:
            self._words_before = self._words()
            self._word = 0

    def _observe_line(self, byte: int) -> None:
        repeated_space = byte == SPACE == self.history & 255
        if not (LETTERS[byte] or byte in DIGITS or repeated_space):
            self._marks = (self._marks << 8 | byte) & 0xFFFFFF
            self._field += byte in SEPARATORS
        if not self._line_head and byte > SPACE:
            self._line_head = byte
        if byte == NEWLINE:
            self._line_above = self._line_start
            self._line_start = len(self.text) + 1
            self._line_head = self._field = 0
