"""Facts that read the text as words and the gaps between them. The twin of models/mix/words.h.

A word is a run of letters in any case. It also ends before a capital that follows a small letter,
and after each character of Chinese or Japanese. A gap is all that lies between two words, and the
*piece* is the unfinished word or gap. To these facts, any run of blanks and line ends is one space,
so a phrase is the same wherever a line breaks it. From the low end, with their bits:

    FLOW     the last 8 bytes, in lower case
    JOINED   the last 6 letters without the gaps between them, the latest gap (12), and the length
             of the unfinished gap (4)
    PHRASE   the piece (20), and the three words before it (16, 14, 14)
    CLAUSE   the piece (20), the nest (4), the room (4), and the clause's first word (16)
    OUTLINE  the piece (16), the nest (4), the line's first word (12), and the last 4 bytes of the
             outline, in which a word is `a` or `A` and a number is `0`
    LAYOUT   the latest gap (16), the nest (4), the room (4), the word's length (4), the same up
             to 3 (2), the last two marks (16), the margin so far (6) and that of the line above (6)
    RECALL   the 2 bytes that last followed the piece, the piece and the word before, the last 3
             bytes of the flow, and the last 5

The nest is the open bracket and the open quote. The room is how much shorter this line is than
full lines have been, which tells whether a space or a line end comes next.
"""

from collections import defaultdict

from tdagzip.models.mix.integers import HASH_A, MASK_32, MASK_64, newest_bytes, top_bits
from tdagzip.models.mix.recipe import CLAUSE, FLOW, JOINED, LAYOUT, OUTLINE, PHRASE, RECALL
from tdagzip.models.mix.tokens import CAPITALS, CLOSERS, DIGITS, OPENERS, SHAPES, stir

RECALL_BITS = 20
LEAST_ROOM, MOST_ROOM = -3, 12
WIDTH_UNIT = 16  # The width counts sixteenths of a column.

SPACE, NEWLINE = b" \n"
BLANKS = b" \t\r\n"
CLAUSE_ENDS = b'.,;:!?"'
QUOTES = b"\"'"
CURLY, CURLY_OPENER, CURLY_CLOSER = 3, 0xE2809C, 0xE2809D  # The third kind of quote, in UTF-8.

# Each letter in lower case, and 0 for other bytes. All of UTF-8 beyond ASCII counts as letters.
LETTERS = bytes(
    byte if byte >= 128 or chr(byte).isalpha() else 0 for byte in bytes(range(256)).lower()
)

Recalls = defaultdict[int, int]  # All cursors share one table of them.


def packed(*fields: tuple[int, int]) -> int:
    """Some numbers side by side from the low end, each given with its count of bits."""
    fact = 0
    for value, bits in reversed(fields):
        fact = fact << bits | value & (1 << bits) - 1
    return fact


def top(hashed: int, bits: int) -> tuple[int, int]:
    """A field that holds the top of a 32-bit hash."""
    return hashed >> 32 - bits, bits


def ends_wide_character(history: int) -> bool:
    """Whether the last three bytes are UTF-8 for U+2000 or later, where a character is a word."""
    return history & 0xF0C0C0 == 0xE08080 and history & 0x0E0000 != 0


class Lines:
    """The place in a line."""

    def __init__(self) -> None:
        self._column = self._width = 0
        self._indent = self._indent_above = 0
        self._has_text = False

    def room(self) -> int:
        room = self._width // WIDTH_UNIT - self._column
        return min(max(room, LEAST_ROOM), MOST_ROOM) - LEAST_ROOM

    def margins(self) -> int:
        return packed((0 if self._has_text else self._indent + 1, 6), (self._indent_above, 6))

    def observe(self, byte: int) -> None:
        if byte == NEWLINE:
            self._end_line()
            return
        continues_character = byte & 0xC0 == 0x80
        self._column = min(self._column + (not continues_character), 255)
        self._has_text |= byte > SPACE
        self._indent = min(self._indent + (not self._has_text), 62)

    def _end_line(self) -> None:
        # The width follows the longest lines, and ignores those that end a paragraph early.
        length = WIDTH_UNIT * self._column
        if length > self._width:
            self._width += (length - self._width) // 2
        elif 2 * length > self._width:
            self._width -= (self._width - length) // 16
        if self._has_text:
            self._indent_above = self._indent
        self._column = self._indent = 0
        self._has_text = False


class Nest:
    """The open brackets, two bits for each, and the open quote."""

    def __init__(self) -> None:
        self._brackets = self._quote = 0

    def innermost(self) -> int:
        return packed((self._brackets, 2), (self._quote, 2))

    def observe(self, history: int) -> None:
        before, last, byte = newest_bytes(history, 3).to_bytes(3, "big")
        if byte in OPENERS:
            self._brackets = (self._brackets << 2 | OPENERS.index(byte) + 1) & MASK_32
        elif byte in CLOSERS:
            self._brackets >>= 2

        # Only the bytes on both sides of a quote tell whether it opens, closes or is an apostrophe.
        if last in QUOTES:
            quote = QUOTES.index(last) + 1
            if before <= SPACE or before in b"([=":
                self._quote = self._quote or quote
            elif self._quote == quote and not LETTERS[byte]:
                self._quote = 0
        if newest_bytes(history, 3) == CURLY_OPENER:
            self._quote = CURLY
        elif newest_bytes(history, 3) == CURLY_CLOSER or last == byte == NEWLINE:
            self._quote = 0


class Words:
    """One cursor's summaries. All cursors share the table of `recalls`."""

    def __init__(self, recalls: Recalls) -> None:
        self._flow = self._joined = self._outline = self._marks = 0
        self._word = self._length = self._gap = self._span = 0
        self._before = [0, 0, 0]
        self._clause_head = self._line_head = 0
        self._lines, self._nest = Lines(), Nest()
        self._recalls = recalls
        self._recall_slots = [0] * 4

    def gather(self, values: list[int]) -> None:
        """Fill in these facts."""
        piece, gap = self._piece(), top(self._gap, 16)
        nest, room = (self._nest.innermost(), 4), (self._lines.room(), 4)
        lengths = (self._length, 4), (min(self._length, 3), 2)
        values[FLOW] = self._flow
        values[JOINED] = packed((self._joined, 48), top(self._gap, 12), (self._span, 4))
        values[PHRASE] = packed(top(piece, 20), *map(top, self._before, (16, 14, 14)))
        values[CLAUSE] = packed(top(piece, 20), nest, room, top(self._clause_head, 16))
        values[OUTLINE] = packed(
            top(piece, 16), nest, top(self._line_head, 12), (self._outline, 32)
        )
        values[LAYOUT] = packed(
            gap, nest, room, *lengths, (self._marks, 16), (self._lines.margins(), 12)
        )
        values[RECALL] = packed(*((self._recalls[slot], 16) for slot in self._recall_slots))

    def observe(self, history: int) -> None:
        """Move past the newest byte of `history`."""
        last, byte = newest_bytes(history, 2).to_bytes(2, "big")
        if LETTERS[byte]:
            if byte in CAPITALS and last in CAPITALS.lower():
                self._end_word()
            self._flow = (self._flow << 8 | LETTERS[byte]) & MASK_64
            self._extend_word(byte)
            if ends_wide_character(history):
                self._end_word()
        else:
            flowing = SPACE if byte in BLANKS else byte
            self._end_word()
            if flowing != SPACE or self._flow & 255 != SPACE:
                self._flow = (self._flow << 8 | flowing) & MASK_64
                self._extend_gap(flowing, last)
            if byte == NEWLINE:
                self._line_head = 0
        self._lines.observe(byte)
        self._nest.observe(history)
        self._follow_recalls(byte)

    def _piece(self) -> int:
        return self._word if self._length else self._gap

    def _extend_word(self, byte: int) -> None:
        if not self._length:
            self._outline = (self._outline << 8 | SHAPES[byte]) & MASK_32
        self._word = stir(self._word, LETTERS[byte])
        self._length = min(self._length + 1, 15)
        self._span = 0
        self._joined = newest_bytes(self._joined << 8 | LETTERS[byte], 6)

    def _end_word(self) -> None:
        if not self._length:
            return
        self._before = [self._word, *self._before[:2]]
        self._clause_head = self._clause_head or self._word
        self._line_head = self._line_head or self._word
        self._word = self._length = self._gap = 0

    def _extend_gap(self, byte: int, last: int) -> None:
        self._gap = stir(self._gap, byte)
        self._span = min(self._span + 1, 15)
        if not (byte in DIGITS and last in DIGITS):
            self._outline = (self._outline << 8 | SHAPES[byte]) & MASK_32
        if byte > SPACE and byte not in DIGITS:
            self._marks = newest_bytes(self._marks << 8 | byte, 2)
        if byte in CLAUSE_ENDS:
            self._clause_head = 0

    def _follow_recalls(self, byte: int) -> None:
        piece, flow = self._piece(), self._flow
        keys = piece, piece << 32 | self._before[0], newest_bytes(flow, 3), newest_bytes(flow, 5)
        for i, key in enumerate(keys):
            slot = self._recall_slots[i]
            self._recalls[slot] = newest_bytes(self._recalls[slot] << 8 | byte, 2)
            self._recall_slots[i] = top_bits((4 * key + i) * HASH_A, RECALL_BITS)
