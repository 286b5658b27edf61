"""What contexts are made of. The twin of models/mix/facts.h.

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
    LOUDNESS   for samples: the loudness of a fast average, a slow one and the row above, and in the
               top byte the phase: each byte of a short record has averages of its own

instructions.py defines the facts about machine code, structure.py those about tokens, fields and
numbers, and words.py those about phrases, clauses and the layout of lines.
"""

from collections import defaultdict
from operator import mul

from tdagzip.models.mix.instructions import READERS
from tdagzip.models.mix.integers import HASH_A, HASH_B, HASH_C, MASK_32, MASK_64
from tdagzip.models.mix.recipe import (
    ABOVE,
    FACTS,
    FLOW,
    FOLLOWERS,
    HISTORY,
    LINE,
    LOUDNESS,
    OLDER,
    SHAPE,
    WORDS,
    Context,
    Recipe,
)
from tdagzip.models.mix.structure import Structure, Tables
from tdagzip.models.mix.text import Text
from tdagzip.models.mix.tokens import DIGITS
from tdagzip.models.mix.words import LETTERS, Words

WORD_BITS = 21
MOST_PHASES = 24  # Longer records have one phase.
ABOVE_WEIGHTS = (1, 2, 3, 4, 3, 2, 1)  # They add up to 16.
SPACE, NEWLINE = b" \n"
SEPARATORS = b",\t ;"

Followers = defaultdict[int, int]  # All cursors share one table of them.


def hash_context(context: Context, values: list[int]) -> int:
    """One number for all that `context` sees."""
    seen = (values[HISTORY] & context.history) * HASH_A + (values[context.fact] & context.mask)
    return seen * HASH_B & MASK_64


def loudness(mean: int) -> int:
    """The logarithm of `mean`, in 16ths of an octave: straight lines between the powers of two."""
    octave = (mean + 16).bit_length() - 5
    return 16 * octave + ((mean + 16) >> octave) - 16


class Facts:
    """Running summaries of the chunk that starts at `position`, if the recipe uses them.

    Records are counted from `origin`.
    """

    def __init__(
        self,
        recipe: Recipe,
        text: Text,
        followers: Followers,
        tables: Tables,
        position: int,
        origin: int,
    ) -> None:
        self._stride = recipe.stride
        self._used = recipe.facts
        self._text = text
        self._followers = followers
        self._origin = origin

        self.position = position
        self.history = 0
        self._word = self._words_before = 0
        self._line_start = self._line_above = position
        self._line_head = self._field = self._marks = 0
        self._fast_means = [0] * MOST_PHASES  # Means count 256ths.
        self._slow_means = [0] * MOST_PHASES
        self._instructions = dict.fromkeys(self._used & READERS.keys(), 0)
        is_structured = any(SHAPE <= fact < FLOW for fact in self._used)
        self._structure = Structure(text, tables, position) if is_structured else None
        self._pieces = Words(tables.recalls) if max(self._used) >= FLOW else None

    def gather(self) -> list[int]:
        """The value of each fact that the recipe uses, all but MATCH."""
        values = [0] * len(FACTS)
        values[HISTORY] = self.history
        if OLDER in self._used:
            values[OLDER] = self._text.eight_before(self.position - 8)
        if WORDS in self._used:
            values[WORDS] = self._words()
        if ABOVE in self._used:
            above = int.from_bytes(self._row_above(), "little")
            values[ABOVE] = above | (self._column() & 255) << 56
        if LINE in self._used:
            values[LINE] = self._line()
        if FOLLOWERS in self._used:
            one, two = self._follower_slots()
            values[FOLLOWERS] = self._followers[one] | self._followers[two] << 32
        if LOUDNESS in self._used:
            values[LOUDNESS] = self._loudness()
        for fact, value in self._instructions.items():
            values[fact] = value
        if self._structure:
            self._structure.gather(values)
        if self._pieces:
            self._pieces.gather(values)
        return values

    def observe(self, byte: int) -> None:
        """Write `byte` into the text, and move past it."""
        self._text[self.position] = byte
        if self._structure:
            self._structure.observe(self.position, byte, self.history)
        if WORDS in self._used:
            self._observe_word(LETTERS[byte])
        if LINE in self._used:
            self._observe_line(byte)
        if FOLLOWERS in self._used:
            for slot in self._follower_slots():
                self._followers[slot] = (self._followers[slot] << 8 | byte) & MASK_32
        if LOUDNESS in self._used:
            # Losses round up, so that silence brings a mean down to 0.
            phase = self._phase()
            self._fast_means[phase] += (byte << 6) - ((self._fast_means[phase] + 3) >> 2)
            self._slow_means[phase] += (byte << 4) - ((self._slow_means[phase] + 15) >> 4)
        for fact, value in self._instructions.items():
            self._instructions[fact] = READERS[fact](value, byte)
        self.history = (self.history << 8 | byte) & MASK_64
        if self._pieces:
            self._pieces.observe(self.history)
        self.position += 1

    def _words(self) -> int:
        return (self._words_before << WORD_BITS | self._word >> (32 - WORD_BITS)) & MASK_64

    def _column(self) -> int:
        return (self.position - self._origin) % self._stride if self._stride else 0

    def _phase(self) -> int:
        return self._column() if self._stride <= MOST_PHASES else 0

    def _row_above(self) -> bytes:
        """The seven bytes around the one a stride ago."""
        middle = self.position - self._stride
        return self._text.read(middle - 3, middle + 4) if self._stride else bytes(7)

    def _line(self) -> int:
        column = self.position - self._line_start
        above = self._line_above + column
        over = self._text[above] | self._text[above + 1] << 8 if above + 1 < self._line_start else 0
        return (
            min(column, 255)
            | over << 8
            | self._line_head << 24
            | (self._field & 255) << 32
            | self._marks << 40
        )

    def _follower_slots(self) -> tuple[int, int]:
        return self.history & 255, 256 + (self.history & 65535)

    def _loudness(self) -> int:
        phase = self._phase()
        over = sum(map(mul, self._row_above(), ABOVE_WEIGHTS))
        return (
            loudness(self._fast_means[phase])
            | loudness(self._slow_means[phase]) << 8
            | loudness(16 * over) << 16
            | phase << 56
        )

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
            self._line_start = self.position + 1
            self._line_head = self._field = 0
