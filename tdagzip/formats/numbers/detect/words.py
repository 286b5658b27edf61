"""Guesses how bytes divide into words: their width, their byte order, and where the first begins.

Read in the right way, a number shares its top bits with a neighbour in the same channel. So each
word format is priced by the lengths of such differences.
The twin is formats/numbers/detect/words.c.
"""

from itertools import pairwise
from typing import NamedTuple

from tdagzip import _native
from tdagzip.encoder.trials import spread
from tdagzip.formats.numbers.form import Form

_WINDOWS, _WINDOW = 16, 96  # Every width divides a window.
_MOST_CHANNELS = 16
_REACH = 8 * _MOST_CHANNELS
_CHANGE = 3  # The bits of a difference besides its length: two signs, and doubt about the length.
SHORTEST = 1024
WIDTHS = (2, 4, 8)

_LEAST_SAVING = 2  # The percentage by which an array is cheaper than noise.
# Multiples of the true count of channels do about as well as it does. So a smaller count will do if
# it costs one part in _SLACK_PART more, or a bit in eight bytes.
_SLACK_PART, _LEAST_SLACK = 16, _WINDOWS * _WINDOW // 8
# Formats often tie, and most arrays start at a multiple of their width. Others pay this part more.
_OFFSET_PART = 32
# Margins over the cheapest format, in percent: for a tie, a short list, and another piece's format.
_TIE, _LISTED, _SUITS = 4, 8, 12
_MOST_LISTED = 4  # Of each width.


class WordFormat(NamedTuple):
    """The first fields of a Form, but for what the bits mean."""

    width: int
    big_endian: int
    offset: int

    def read_as(self, family: str, channels: int = 1) -> Form:
        """The form of such words as "int" or "float"."""
        return Form(f"{family}{8 * self.width}", self.big_endian, self.offset, channels=channels)


_FORMATS = [
    WordFormat(width, big_endian, offset)
    for width in WIDTHS
    for big_endian in range(2)
    for offset in range(width)
]


class Priced(NamedTuple):
    """A format's cost in bits, with the count of channels that suits it best."""

    cost: int
    channels: int
    word: WordFormat

    @property
    def saves(self) -> bool:
        """Whether it is clearly cheaper than noise."""
        return 100 * self.cost < (100 - _LEAST_SAVING) * 8 * _WINDOWS * _WINDOW


def price(data: bytes, start: int, end: int) -> list[Priced]:
    """Every format, cheapest first, for the bytes from `start`, a multiple of 8, up to `end`."""
    starts = [place - place % 8 for place in spread(start + _REACH, end - _WINDOW - 8, _WINDOWS)]
    costs, priced = survey(data, starts), []
    for i, word in enumerate(_FORMATS):
        own = costs[i * _MOST_CHANNELS : (i + 1) * _MOST_CHANNELS]
        least = min(own)
        slack = max(least // _SLACK_PART, _LEAST_SLACK)
        channels = next(lag for lag, cost in enumerate(own, 1) if cost <= least + slack)
        priced.append(Priced(least + least // _OFFSET_PART * bool(word.offset), channels, word))
    return sorted(priced)


def likely(priced: list[Priced], percent: int) -> list[Priced]:
    """The formats that cost at most `percent` more than the cheapest."""
    return [one for one in priced if 100 * one.cost <= (100 + percent) * priced[0].cost]


def short_list(priced: list[Priced], percent: int) -> list[Priced]:
    """The best few of the `likely` formats of each width. Prices compare badly across widths."""
    widths = (
        [one for one in likely(priced, percent) if one.word.width == width] for width in WIDTHS
    )
    return sorted(one for own in widths for one in likely(own, _LISTED)[:_MOST_LISTED])


def alike(data: bytes, bounds: list[int]) -> list[tuple[int, int]]:
    """Join neighbouring pieces of `data` for as long as they have the format of the first."""
    if len(bounds) == 2:
        return [(bounds[0], bounds[1])]
    groups: list[tuple[int, int]] = []
    first: list[Priced] = []
    for start, end in pairwise(bounds):
        priced = price(data, start, end)
        if first and _suits(first, priced) and _suits(priced, first):
            groups[-1] = groups[-1][0], end
        else:
            groups.append((start, end))
            first = priced
    return groups


def _suits(own: list[Priced], other: list[Priced]) -> bool:
    """Whether one piece's format would do for another. Any array does fairly well in halves, so
    a piece's own format is the widest of those that tie."""
    width = max(one.word.width for one in likely(own, _TIE))
    best = {one.word for one in likely(own, _TIE) if one.word.width == width}
    return (
        not own[0].cost
        or not other[0].cost
        or any(one.word in best for one in likely(other, _SUITS))
    )


def survey(data: bytes, starts: list[int]) -> list[int]:
    """For each format and count of channels, the cost of the windows at `starts`.

    The top bit is left out, so that a change of sign is as cheap in a float as in an integer. So
    are low bits that never change, or a format would gain by moving a byte of zeros to the top.
    """
    if _native.in_use():
        return _native.core.survey_words(data, starts)
    costs = []
    for width, big_endian, offset in _FORMATS:
        modulus, first = 1 << 8 * width - 1, _REACH // width
        windows = [
            [
                int.from_bytes(data[place : place + width], "big" if big_endian else "little")
                for place in range(start + offset - _REACH, start + offset + _WINDOW, width)
            ]
            for start in starts
        ]
        for lag in range(1, _MOST_CHANNELS + 1):
            cost = 0
            for window in windows:
                pairs = zip(window[first:], window[first - lag :], strict=False)
                sizes = [min((a - b) % modulus, (b - a) % modulus) for a, b in pairs]
                zeros = min(((size & -size).bit_length() - 1 for size in sizes if size), default=0)
                cost += sum(size.bit_length() - zeros + _CHANGE for size in sizes if size)
            costs.append(cost)
    return costs
