"""Codes a stream as an array of numbers. docs/format/numbers.md specifies it."""

from typing import NamedTuple

from tdagzip import _native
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

# Every number takes a question, no answer is likelier than 1 - 2^-15, and so a byte of code stands
# for under 2^18 numbers. The coder's first range is worth four more bytes of code.
_MOST_NUMBERS_A_BYTE, _FREE_BYTES = 1 << 18, 4


class NumbersModel(NamedTuple):
    """The stream model."""

    form: Form

    @property
    def id(self) -> int:
        return 2

    def pack(self) -> bytes:
        return pack_numbers([list(TYPES).index(self.form.type), *self.form[1:]])

    def encode(self, data: bytes, room: int) -> bytes | None:
        if room < 0:
            return None
        if _native.in_use():
            return _native.core.numbers_encode(self.form.numbers(), data, room)

        from tdagzip.coders.arithmetic import RangeEncoder
        from tdagzip.formats.numbers import codec

        encoder = RangeEncoder()
        codec.code(encoder, self.form, data)
        code = encoder.finish()
        return code if len(code) <= room else None

    def decode(self, code: bytes, size: int) -> bytes:
        if size // self.form.width > (len(code) + _FREE_BYTES) * _MOST_NUMBERS_A_BYTE:
            raise CorruptError("the coded data is too short for its size")
        if _native.in_use():
            return _native.core.numbers_decode(self.form.numbers(), code, size)

        from tdagzip.coders.arithmetic import RangeDecoder
        from tdagzip.formats.numbers import codec

        return codec.code(RangeDecoder(code), self.form, bytes(size))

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
