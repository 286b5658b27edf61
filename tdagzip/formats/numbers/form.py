"""How an array is stored, and how it is to be predicted. All of this is part of the format."""

from math import comb
from typing import Literal, NamedTuple

from tdagzip.models.integers import shift, wrap

UNSIGNED, SIGNED, FLOAT = range(3)

# Each type's width in bytes, its family, and the bits of a float's fraction. Its place is its id.
TYPES = {
    "uint16": (2, UNSIGNED, 0),
    "uint32": (4, UNSIGNED, 0),
    "uint64": (8, UNSIGNED, 0),
    "int16": (2, SIGNED, 0),
    "int32": (4, SIGNED, 0),
    "int64": (8, SIGNED, 0),
    "float16": (2, FLOAT, 10),
    "bfloat16": (2, FLOAT, 7),
    "float32": (4, FLOAT, 23),
    "float64": (8, FLOAT, 52),
}
MAX_CHANNELS, MAX_ROW, MAX_ACROSS, MAX_TAPS, MAX_TOP = 256, 1 << 16, 3, 32, 2046
LEAST_COLUMNS = 4  # So that the neighbours above and to the right have already come.

INTEGER_POINT = (
    4  # An integer's fixed-point value has this many bits of fraction, for finer predictions.
)
FLOAT_POINT = (
    57  # The place in a fixed-point value of a float's leading 1, if its exponent is `top`.
)


class Form(NamedTuple):
    """The head of a stream of numbers."""

    type: str
    big_endian: int = 0
    offset: int = 0  # The bytes before the first whole number.
    top: int = 1  # The greatest exponent, as stored, of the floats that predictions follow.
    channels: int = 1  # Series that are interleaved, such as x and y.
    columns: int = 0  # The frames in a row, or 0 if there are no rows.
    across: int = 0  # How many times each number's left neighbour is subtracted from it.
    down: int = 0  # Whether the one above is subtracted too.
    taps: int = 0  # The inputs of the filter that predicts what those differences leave.
    mixed: int = 0  # Whether several contexts are mixed. One alone takes about half the time.

    @property
    def width(self) -> int:
        """The bytes in a number."""
        return TYPES[self.type][0]

    @property
    def family(self) -> int:
        return TYPES[self.type][1]

    @property
    def fraction(self) -> int:
        return TYPES[self.type][2]

    @property
    def bias(self) -> int:
        """The stored exponent of 1.0."""
        return (1 << 8 * self.width - 2 - self.fraction) - 1

    @property
    def order(self) -> Literal["big", "little"]:
        """The byte order, as `int.from_bytes` names it."""
        return "big" if self.big_endian else "little"

    @property
    def row(self) -> int:
        """The numbers in a row, or 0."""
        return self.columns * self.channels

    @property
    def above(self) -> int:
        """How far back the neighbour above is. With no rows, the second to the left stands in."""
        return self.row or 2 * self.channels

    def read(self, text: bytes, place: int) -> int:
        """The bits of the number at `place`, which counts numbers."""
        start = self.offset + place * self.width
        return int.from_bytes(text[start : start + self.width], self.order)

    def exponent(self, number: int) -> int:
        """A float's exponent as stored, but 1 for a subnormal, whose last bit is worth as much."""
        return max(number % (1 << 8 * self.width - 1) >> self.fraction, 1)

    def significand(self, number: int) -> int:
        """A float's fraction, under the leading 1 that is not stored."""
        return number % (1 << 8 * self.width - 1) - (self.exponent(number) - 1 << self.fraction)

    def fixed(self, number: int, otherwise: int) -> int:
        """A number's value in 64-bit fixed point, in which every type is predicted alike.

        A float above `top`, such as a NaN or a mark for missing data, gives `otherwise`.
        """
        bits = 8 * self.width
        if self.family != FLOAT:
            return wrap((wrap(number, bits) if self.family == SIGNED else number) << INTEGER_POINT)
        if self.exponent(number) > self.top:
            return otherwise
        size = shift(self.significand(number), self.last_place(number))
        return -size if number >> bits - 1 else size

    def last_place(self, number: int) -> int:
        """The place in a fixed-point value of a number's last bit."""
        if self.family != FLOAT:
            return INTEGER_POINT
        return FLOAT_POINT - self.fraction + self.exponent(number) - self.top

    def terms(self) -> list[tuple[int, int]]:
        """The lags and factors of the sum that `across` and `down` subtract from a value.

        With `across` 2 it is twice the left neighbour less the one before: a straight line.
        """
        return [
            (left * self.channels + up * self.row, -((-1) ** (left + up)) * comb(self.across, left))
            for up in range(self.down + 1)
            for left in range(self.across + 1)
            if left or up
        ]

    def lags(self) -> list[int]:
        """How far back the filter's inputs lie, likeliest first. Its first input is not a lag."""
        left, row = self.channels, self.row
        lags = [left, row, row - left, row + left, 2 * left, 2 * row] if row else [left, 2 * left]
        lags += range(1, min(left, 16))
        if row:
            lags += row - 2 * left, row + 2 * left, 2 * row - left, 2 * row + left
        for step in range(1, MAX_TAPS):
            lags += (step + 2) * left, left + step % left
        return list(dict.fromkeys(lags))[: max(self.taps - 1, 0)]

    def numbers(self) -> list[int]:
        """The form as the C twins take it."""
        terms = self.terms()
        flat = (number for term in terms for number in term)
        return [*TYPES[self.type], *self[1:], len(terms), *flat, *self.lags()]


def scramble(number: int) -> int:
    """A 64-bit hash of a number's bits."""
    return number * 0x9E3779B97F4A7C15 % (1 << 64)
