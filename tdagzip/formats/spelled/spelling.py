"""A spelling is an alphabet and a layout. It says how to write a run's bytes as text."""

import io
from collections.abc import Iterator
from itertools import chain, repeat
from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.formats.spelled.alphabets import Alphabet

# These are part of the format. A mark is a line break, a separator or an escape.
LONGEST_MARK, MOST_ESCAPES = 64, 8

_STAND_IN = 0x80  # Letters and marks are ASCII, so the bytes from here can stand for escapes.


class Spelling(NamedTuple):
    """Widths count letters, before any is escaped."""

    alphabet: Alphabet
    terse: bool = False
    line_break: bytes = b""
    separator: bytes = b""  # Between the groups of a line.
    group: int = 0  # The width of a group, or 0 if lines are not divided.
    escapes: tuple[tuple[int, bytes], ...] = ()  # Each letter that is written as something else.
    width: int = 0  # Of the lines after the listed ones, or 0 if the rest is one line.
    listed: bytes = b""  # Varints for the first lines: a width, how many have it, and so on.

    def write(self, content: bytes, room: int) -> bytes:
        """The text. Raises CorruptError as soon as that would take over `room` bytes."""
        escaped = bytes(letter for letter, _ in self.escapes)
        stand_ins = bytes(range(_STAND_IN, _STAND_IN + len(escaped)))
        letters = self.alphabet.spell(content, self.terse)
        letters = letters.translate(bytes.maketrans(escaped, stand_ins)) if escaped else letters
        laid_out = io.BytesIO()
        for piece in self._pieces(letters):
            room -= laid_out.write(piece)
            if room < 0:
                raise misfit()
        text = laid_out.getvalue()
        for stand_in, (_, escape) in zip(stand_ins, self.escapes, strict=True):
            room -= text.count(stand_in) * (len(escape) - 1)
            if room < 0:
                raise misfit()
            text = text.replace(bytes([stand_in]), escape)
        return text

    def _pieces(self, letters: bytes) -> Iterator[bytes]:
        """Each line or group, with the mark before it."""
        start, mark, group = 0, b"", self.group
        for width in chain(self._listed_widths(), repeat(self.width or len(letters))):
            if not (line := letters[start : start + width]):
                return
            if group:
                for place in range(0, len(line), group):
                    yield mark + line[place : place + group]
                    mark = self.separator
            else:
                yield mark + line
            start, mark = start + width, self.line_break

    def _listed_widths(self) -> Iterator[int]:
        listed = Reader(self.listed)
        while listed.left:
            width = listed.number("a line's width", 1, 1 << 30)
            yield from repeat(width, listed.number("a count of lines", 1, 1 << 30))

    def pack(self) -> bytes:
        numbers = self.alphabet, self.terse, self.group, self.width, len(self.escapes)
        escapes = (bytes([letter]) + _counted(escape) for letter, escape in self.escapes)
        strings = map(_counted, (self.line_break, self.separator, self.listed))
        return b"".join([pack_numbers(numbers), *escapes, *strings])


def read_spelling(notes: Reader) -> Spelling:
    """The reverse of `Spelling.pack`."""

    def mark(shortest: int) -> bytes:
        found = notes.take(notes.number("a mark's length", shortest, LONGEST_MARK))
        if not found.isascii():
            raise CorruptError("a mark is not ASCII")
        return found

    alphabet = Alphabet(notes.number("the alphabet", 0, len(Alphabet) - 1))
    terse = bool(notes.number("the alphabet's form", 0, 1))
    group = notes.number("a group's width", 0, 1 << 30)
    width = notes.number("a line's width", 0, 1 << 30)
    count = notes.number("the count of escapes", 0, MOST_ESCAPES)
    escapes = tuple((notes.number("an escaped letter", 0, 127), mark(1)) for _ in range(count))
    if len(dict(escapes)) < count:
        raise CorruptError("a letter has two escapes")
    line_break, separator, listed = mark(0), mark(0), notes.take(notes.number())
    return Spelling(alphabet, terse, line_break, separator, group, escapes, width, listed)


def misfit() -> CorruptError:
    return CorruptError("the spelled bytes do not add up to their text")


def _counted(string: bytes) -> bytes:
    return pack_numbers([len(string)]) + string
