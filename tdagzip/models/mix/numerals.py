"""Expects each number from how its series has changed. The twin of models/mix/numerals.h.

A number is a run of digits, so a time such as 12:30:05 is three numbers in three series. There are
four guesses at a number's change since the last one in its series: none; the same as last time, as
with a counter; or the same as either of the two numbers just read, as when a total grows with one
of its parts. The guess that has lately been nearest gives the number that is *due*.

LINE_NUMBER tells a series by its line's template, and FIELD_NUMBER by its field's name. Both hold,
from the low end: a 16-bit hash of the series and the count of digits so far; a byte for the next
digit of the last number, and one for that of the number due; a byte for the doubt in that digit;
and whether each of the series' last 8 numbers was the one due.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from tdagzip.models.mix.tokens import DIGITS, stir

SERIES_BITS = 13  # Of a series' hash, that choose its Series.
GUESSES = 4
MOST_DIGITS = 18  # A longer run is several numbers.
NO_DIGIT, TOO_LONG = 10, 255
LARGEST_ERROR = 1 << 28


@dataclass
class Series:
    """What a cursor knows of one series."""

    number: int = 0
    digits: int = 0
    change: int = 0
    hits: int = 0
    # For each guess, about four times the length in bits of its recent errors.
    errors: list[int] = field(default_factory=lambda: [0] * GUESSES)

    @property
    def best(self) -> int:
        return self.errors.index(min(self.errors))


class Numerals:
    """One cursor's reading of numbers. Its owner sets `series` when it knows of a new one."""

    def __init__(self, known: defaultdict[int, Series]) -> None:
        self.series = 0
        self._known = known
        self._number = self._digits = 0
        self._other_changes = [0] * (GUESSES - 2)

    def fact(self) -> int:
        """The value of the fact."""
        series = self._series()
        due = series.number + self._guesses(series)[series.best]
        # A digit is worth about 3 bits. It is in doubt if errors reach past those still to come.
        doubt = series.errors[series.best] // 4 - 3 * (series.digits - self._digits) + 8
        return (
            stir(self.series, self._digits) >> 16
            | self._next_digit(series.number, series.digits) << 16
            | self._next_digit(max(due, 0), series.digits) << 24
            | min(max(doubt, 0), 15) << 32
            | series.hits << 40
        )

    def observe(self, byte: int) -> None:
        """Move past `byte`."""
        if self._digits and (byte not in DIGITS or self._digits == MOST_DIGITS):
            self._end_number(self._series())
        if byte in DIGITS:
            self._number = 10 * self._number + DIGITS.index(byte)
            self._digits += 1

    def _series(self) -> Series:
        return self._known[self.series >> (32 - SERIES_BITS)]

    def _guesses(self, series: Series) -> list[int]:
        return [0, series.change, *self._other_changes]

    def _next_digit(self, expected: int, length: int) -> int:
        """The next digit of `expected`, and above it the lead of our digits so far over its own."""
        length += expected >= 10**length
        if self._digits > length:
            return TOO_LONG
        digit = NO_DIGIT
        if self._digits < length:
            expected, digit = divmod(expected // 10 ** (length - self._digits - 1), 10)
        return digit | min(max(self._number - expected, -3), 4) + 3 << 4

    def _end_number(self, series: Series) -> None:
        change, guesses = self._number - series.number, self._guesses(series)
        series.hits = (series.hits << 1 | (change == guesses[series.best])) & 255
        for place, guess in enumerate(guesses):
            bits = (4 * min(abs(change - guess), LARGEST_ERROR)).bit_length()
            series.errors[place] += bits - (series.errors[place] + 3) // 4
        series.number, series.digits, series.change = self._number, self._digits, change
        self._other_changes = [change, *self._other_changes[:-1]]
        self.series = stir(self.series, 1)
        self._number = self._digits = 0
