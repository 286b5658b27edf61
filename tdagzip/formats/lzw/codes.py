"""Goes between LZW's codes and their text. The twin is formats/lzw/codes.c.

Nearly every encoder writes the code of the longest string that its table holds, so that is what is
expected. Each other code, such as one that clears the table, is a *correction*.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from tdagzip import _native
from tdagzip.errors import CorruptError

WIDEST = 12
ENTRIES = 1 << WIDEST
CORRECTION = struct.Struct("<2H")  # How many expected codes come first, and then the code.
_LONGEST_RUN = 0xFFFF


class Dialect(NamedTuple):
    """How a stream is written."""

    root_bits: int  # Of a symbol of the text, from 2 to 8.
    high_first: int  # 1 if a code's highest bit comes first, and bytes fill from the top.
    early: int  # 1 if codes widen one step before they must.
    literal: int = 0  # 1 if only single symbols are expected, as from encoders that skip the table.

    @property
    def clear(self) -> int:
        return 1 << self.root_bits

    @property
    def end(self) -> int:
        return self.clear + 1


class Unpacked(NamedTuple):
    """What the codes at the front of some bytes hold."""

    text: bytes
    corrections: bytes
    ended: int  # 1 if the last of them is the code for the end.
    bits: int  # How many they take.


class _Table:
    """The strings that codes stand for. Each is an earlier code's, and the symbol that followed."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self.strings = [bytes([symbol]) for symbol in range(dialect.clear)] + [b"", b""]
        self._codes: dict[bytes, int] = {}  # The first of each string that was added.
        self.last = b""  # The string that the next symbol will extend.

    @property
    def width(self) -> int:
        """The bits of the next code."""
        return min((len(self.strings) + self._dialect.early).bit_length(), WIDEST)

    def extend(self, symbol: bytes) -> None:
        if self.last and len(self.strings) < ENTRIES:
            self._codes.setdefault(self.last + symbol, len(self.strings))
            self.strings.append(self.last + symbol)

    def expected(self, text: bytes, place: int) -> int:
        """The code of the longest string at `place`. It is ENTRIES if there is none."""
        if place == len(text) or text[place] >= self._dialect.clear:
            return ENTRIES
        code, end = text[place], place + 2
        while not self._dialect.literal and end <= len(text) and text[place:end] in self._codes:
            code, end = self._codes[text[place:end]], end + 1
        return code

    def take(self, code: int) -> bytes:
        """Move past a code, and return its string."""
        if code == self._dialect.clear:
            del self.strings[code + 2 :]
            self._codes.clear()
        self.last = self.strings[code]
        return self.last


def unpack(dialect: Dialect, packed: bytes, most: int) -> Unpacked:
    """Read up to the end's code, a code that is not valid, or one that would give over `most`."""
    if _native.in_use():
        return Unpacked(*_native.core.lzw_unpack(list(dialect), packed, most))
    table, codes, text, bits, ended = _Table(dialect), [], bytearray(), 0, 0
    while not ended and bits + table.width <= 8 * len(packed):
        width = table.width
        code = _code_at(dialect, packed, bits, width)
        if not (ended := int(code == dialect.end)):
            table.extend((table.strings[code] if code < len(table.strings) else table.last)[:1])
            if code >= len(table.strings) or len(text) + len(table.strings[code]) > most:
                break
            text += table.take(code)
            codes.append(code)
        bits += width
    return Unpacked(bytes(text), b"".join(_correct(dialect, bytes(text), codes)), ended, bits)


def repack(dialect: Dialect, text: bytes, corrections: bytes, ended: int, room: int) -> bytes:
    """The codes, with zeros to fill the last byte. They must fit `room`."""
    if _native.in_use():
        return _native.core.lzw_repack(list(dialect), text, corrections, ended, room)
    table, place, fields = _Table(dialect), 0, []
    later = [*CORRECTION.iter_unpack(corrections)][::-1]
    run = 0
    while later or place < len(text):
        width = table.width
        table.extend(text[place : place + 1] or b"\0")
        if later and run == later[-1][0]:
            code, run = later.pop()[1], 0
        else:
            code, run = table.expected(text, place), run + 1
        if code >= len(table.strings) or code == dialect.end:
            raise CorruptError("an LZW code is not in its table")
        if not text.startswith(table.take(code), place):
            raise CorruptError("an LZW code does not match its text")
        place += len(table.last)
        fields.append(f"{code:0{width}b}")
    fields += [f"{dialect.end:0{table.width}b}"] * ended
    if (size := (sum(map(len, fields)) + 7) // 8) > room:
        raise CorruptError("an LZW stream is too long")
    if dialect.high_first:
        return int("0" + "".join(fields).ljust(8 * size, "0"), 2).to_bytes(size, "big")
    return int("0" + "".join(reversed(fields)), 2).to_bytes(size, "little")


def _code_at(dialect: Dialect, packed: bytes, position: int, width: int) -> int:
    first, used = divmod(position, 8)
    window = packed[first : first + 3].ljust(3, b"\0")
    if dialect.high_first:
        return (int.from_bytes(window, "big") >> 24 - used - width) % (1 << width)
    return (int.from_bytes(window, "little") >> used) % (1 << width)


def _correct(dialect: Dialect, text: bytes, codes: list[int]) -> Iterator[bytes]:
    table, place, run = _Table(dialect), 0, 0
    for code in codes:
        table.extend(text[place : place + 1] or b"\0")
        if run < _LONGEST_RUN and code == table.expected(text, place):
            run += 1
        else:
            yield CORRECTION.pack(run, code)
            run = 0
        place += len(table.take(code))
