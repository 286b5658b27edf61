"""Codes a stream as an array of numbers. docs/format/numbers.md specifies it."""

from dataclasses import dataclass

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.driver import MOST_BITS_A_BYTE, Driver
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.formats.numbers.form import (
    LEAST_COLUMNS,
    MAX_ACROSS,
    MAX_CHANNELS,
    MAX_ROW,
    MAX_TAPS,
    MAX_TOP,
    TYPES,
    Form,
)


@dataclass(frozen=True)
class NumbersModel(Driver):
    """The stream model."""

    form: Form

    @property
    def id(self) -> int:
        return 2

    def pack(self) -> bytes:
        return pack_numbers([list(TYPES).index(self.form.type), *self.form[1:]])

    @property
    def best_ratio(self) -> int:
        return self.form.width * MOST_BITS_A_BYTE  # Every number takes a coded bit.

    def in_python(self, coder: RangeCoder, text: bytes) -> bytes:
        from tdagzip.formats.numbers import model

        return model.code(coder, self.form, text)

    def in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        code = _native.core.numbers_decode if decoding else _native.core.numbers_encode
        return code(self.form.numbers(), given, room)

    def memory(self, size: int) -> int:
        # The counters take up to 2 MiB, and the rest under 1 MiB but for the rows. For each number
        # of a row, a ring of the past has up to five entries of 32 bytes, and a column takes 16.
        return (3 << 20) + 176 * self.form.row


def read(reader: Reader) -> NumbersModel:
    """Read what `pack` wrote."""
    if (number := reader.number()) >= len(TYPES):
        raise UnsupportedError(f"type of number {number} needs a newer tdagzip")
    name = list(TYPES)[number]
    form = Form(
        name,
        reader.number("the numbers' byte order", 0, 1),
        reader.number("the numbers' offset", 0, TYPES[name][0] - 1),
        reader.number("the top exponent", 1, MAX_TOP),
        channels := reader.number("the count of channels", 1, MAX_CHANNELS),
        columns := reader.number("the count of columns", 0, MAX_ROW // channels),
        reader.number("the count of differences across", 0, MAX_ACROSS),
        reader.number("the count of differences down", 0, min(columns, 1)),
        reader.number("the count of taps", 0, MAX_TAPS),
        reader.number("the choice of mixing", 0, 1),
    )
    if 0 < columns < LEAST_COLUMNS:
        raise CorruptError("the count of columns is out of range")
    return NumbersModel(form)
