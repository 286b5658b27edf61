"""Cuts text into rows and fields, with no schema. Its twin is in models/mix/fields.h.

A field ends at the separator, at the end of a row, or after a key: a word before `:`, `=` or `>`.
Within quotes it does not end. Its name is a hash of the last two keys in its row and of how many
fields have come since, so in a table that is its column.

The separator is whichever kind the last few rows have voted for. Nothing here can fail: text that
is cut in the wrong places is only predicted less well.
"""

from enum import Enum

from tdagzip.models.mix.text import Text
from tdagzip.models.mix.tokens import CLOSERS, DIGITS, NEWLINE, PLAIN, SMALL, Tokens, stir

# Each kind of separator, and its vote. Those that are rare within a value have more say.
SEPARATORS = ((b",", 16), (b" ", 4), (b":", 4), (b";", 24), (b"|^~", 32), (b"\t\x01\x1f", 64))
KIND_OF = {byte: kind for kind, (marks, _) in enumerate(SEPARATORS) for byte in marks}
QUOTES, KEY_MARKS = b"\"'", b":=>"
LONGEST_QUOTED = 1024  # A stray quote hides the ends of rows for no longer than this.
SPACE, COMMA, BACKSLASH = b" ,\\"


class Cut(Enum):
    """Why a field ends."""

    SEPARATOR, KEY, ROW = range(3)


class Rows:
    """One cursor's place in a row. `start`, `name` and `tokens` are those of the present field."""

    def __init__(self, text: Text, tokens: Tokens, start: int) -> None:
        self.start, self.name = start, 0
        self.tokens = 0  # How many it has so far.
        self.has_values = False  # Whether the row has. `fields` sets it.
        self._text, self._words = text, tokens
        self._key = self._quote = 0
        self._separator = 0
        self._votes = [0] * len(SEPARATORS)
        self._has_tokens = self._has_keys = self._indented = False  # Of the line.

    def leaves_record(self, byte: int, last: int) -> bool:
        """Start a record, and say so, if `byte` ends some indented lines such as a stack trace."""
        if last != NEWLINE or byte <= SPACE or self._quote or not self.name:
            return False
        self._start_record()
        return True

    def read(self, position: int, byte: int, history: int) -> Cut | None:
        """Whether `byte`, which is at `position`, ends the field."""
        last = history & 255
        if byte in PLAIN:
            self.tokens += last not in PLAIN
            self._has_tokens = True
            return None
        if byte == NEWLINE:
            is_quoted = self._quote and self._text[self.start] == self._quote
            return None if is_quoted and position - self.start < LONGEST_QUOTED else Cut.ROW
        if self._quote:
            if byte == self._quote and last != BACKSLASH:
                self._quote = 0
            return None
        if last == NEWLINE:
            self._indented = byte <= SPACE
        if byte in QUOTES and last not in SMALL + DIGITS:  # Not "it's", but SQL's N'text'.
            self._quote = byte
        if byte in b"([" and last == COMMA and history >> 8 & 255 in CLOSERS:
            return Cut.ROW  # A dump may have all its rows on one line: (1,2),(3,4)
        if byte in KIND_OF and not (byte == SPACE and (last == SPACE or not self._has_tokens)):
            kind = KIND_OF[byte]
            self._votes[kind] += self._has_tokens * SEPARATORS[kind][1]
            if kind == self._separator:
                return Cut.SEPARATOR
        return Cut.KEY if byte in KEY_MARKS and self.tokens and self._words.is_word else None

    def begin_field(self, cut: Cut, start: int) -> None:
        """Move on to the field that follows `cut`."""
        self.start, self.tokens = start, 0
        if cut is Cut.SEPARATOR:
            self.name = stir(self.name, 0)
        elif cut is Cut.KEY:
            key = self._words.token_before
            self.name, self._key, self._has_keys = stir(stir(key, 0), self._key), key, True
        else:
            self._end_row()

    def _start_record(self) -> None:
        self.name = self._key = 0
        self.has_values = False

    def _end_row(self) -> None:
        if self._indented and self._has_keys:  # A record of JSON or XML goes on over many lines.
            self.name = stir(self.name, 1)
        else:
            self._start_record()
        for kind, votes in enumerate(self._votes):
            if votes > self._votes[self._separator]:
                self._separator = kind
        self._votes = [votes // 2 for votes in self._votes]
        self._quote = 0
        self._has_tokens = self._has_keys = self._indented = False
