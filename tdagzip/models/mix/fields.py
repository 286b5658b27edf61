"""Facts about a field and its neighbours. With rows.py, the twin of models/mix/fields.h.

A value is often like the one that its field had last time, which is *above* it, or like an earlier
one in its row, which it *echoes*. A guide walks along each of those two, in step with the text.
A *cell* is a 24-bit hash of the field's name and its text so far. From the low end:

    FIELD  the name (16 bits); for each guide, its byte and its last 4 misses; whether each of the
           last 4 values was the same as the one above it; the same for this field's own last 4
           values; and the unfinished token (16)
    CELL   the cell, the value above (20), and the value to the left (20)
    ROW    the cell, the row's first value (16), and the rough size of the value to the left (12)
           and of the first (12): their length and first two bytes
"""

from collections import defaultdict
from dataclasses import dataclass

from tdagzip.models.mix.recipe import CELL, FIELD, ROW
from tdagzip.models.mix.rows import Cut, Rows
from tdagzip.models.mix.text import Text
from tdagzip.models.mix.tokens import PLAIN, Tokens, extended, stir

FIELD_BITS = 12  # Of a name, that choose its Memory.
LEFTS = 4  # How many earlier values a field may echo.
COMPARED = 8
LONGEST_SKIP = 16
NOWHERE = -COMPARED  # The text reads as zeros there.


@dataclass
class Memory:
    """What a cursor knows of the fields with one name."""

    start: int = NOWHERE
    value: int = 0
    sames: int = 0
    echo: int = 0  # How many values lie between it and the one that it echoes.


class Guide:
    """A place in an earlier value."""

    def __init__(self, text: Text, position: int) -> None:
        self._text, self._position, self._misses = text, position, 0

    def fact(self) -> int:
        return self._text[self._position] | self._misses << 8

    def follow(self, byte: int) -> None:
        """Tokens may differ in length, so wait at the end of one, or skip the rest of it."""
        text = self._text
        self._misses = (self._misses << 1 | (text[self._position] != byte)) & 15
        if byte in PLAIN:
            self._position += text[self._position] in PLAIN
            return
        end = self._position + LONGEST_SKIP
        while self._position < end and text[self._position] in PLAIN:
            self._position += 1
        self._position += text[self._position] != 0


class Fields:
    """One cursor's view of its row."""

    def __init__(
        self, text: Text, tokens: Tokens, memories: defaultdict[int, Memory], start: int
    ) -> None:
        self.rows = Rows(text, tokens, start)
        self._text, self._tokens, self._memories = text, tokens, memories
        self._so_far = self._sames = 0
        self._left = self._left_size = self._first = self._first_size = 0
        self._left_starts = [NOWHERE] * LEFTS
        self._above, self._echo = Guide(text, NOWHERE), Guide(text, NOWHERE)

    def gather(self, values: list[int]) -> None:
        """Fill in these facts."""
        name, memory = self.rows.name, self._memory()
        cell = stir(name, self._so_far) >> 8
        values[FIELD] = (
            name >> 16
            | self._above.fact() << 16
            | self._echo.fact() << 28
            | self._sames << 40
            | memory.sames << 44
            | self._tokens.token >> 16 << 48
        )
        values[CELL] = cell | memory.value >> 12 << 24 | self._left >> 12 << 44
        sizes = self._left_size >> 20 | self._first_size >> 20 << 12
        values[ROW] = cell | self._first >> 16 << 24 | sizes << 40

    def observe(self, position: int, byte: int, history: int) -> bool:
        """Move past the byte at `position`. Return whether that gave the field a new name."""
        if renamed := self.rows.leaves_record(byte, history & 255):
            self._place_guides()
        cut = self.rows.read(position, byte, history)
        if cut is None:
            self._above.follow(byte)
            self._echo.follow(byte)
            self._so_far = extended(self._so_far, byte)
            return renamed

        memory, value = self._memory(), stir(self._so_far, 0)
        same = memory.value == value
        memory.start, memory.value = self.rows.start, value
        memory.sames = (memory.sames << 1 | same) & 15
        if self.rows.tokens > (cut is Cut.KEY):  # It holds more than punctuation and a key.
            self._sames = (self._sames << 1 | same) & 15
            self._note_value(memory, position - memory.start)

        self.rows.begin_field(cut, position + 1)
        self._so_far = 0
        self._place_guides()
        return True

    def _place_guides(self) -> None:
        memory = self._memory()
        self._above = Guide(self._text, memory.start)
        self._echo = Guide(self._text, self._left_starts[memory.echo])

    def _memory(self) -> Memory:
        return self._memories[self.rows.name >> (32 - FIELD_BITS)]

    def _note_value(self, memory: Memory, length: int) -> None:
        """Learn which earlier value this one echoes, and make it the one to the left."""
        agreed = [self._agreement(memory.start, left, length) for left in self._left_starts]
        for left in range(LEFTS):
            if agreed[left] > agreed[memory.echo] + 1:
                memory.echo = left
        self._left_starts = [memory.start, *self._left_starts[:-1]]
        opening = int.from_bytes(self._text.read(memory.start, memory.start + 2), "little")
        self._left, self._left_size = memory.value, stir(opening, length << 16)
        if not self.rows.has_values:
            self._first, self._first_size = self._left, self._left_size
        self.rows.has_values = True

    def _agreement(self, ours: int, theirs: int, length: int) -> int:
        most, text = min(length, COMPARED), self._text
        return next((i for i in range(most) if text[ours + i] != text[theirs + i]), most)
