"""Guesses how bytes divide into numbers.

Read in the right way, a number shares its top bits with a neighbour in the same channel. So each
layout is priced by the lengths of such differences. The twin is formats/numbers/detect/words.c.
"""

from itertools import pairwise
from typing import NamedTuple

from tdagzip import _native
from tdagzip.encoder.records import spread

_WINDOWS, _WINDOW = 16, 96  # Every width divides a window.
_MOST_CHANNELS = 16
_REACH = 8 * _MOST_CHANNELS
_CHANGE = 3  # The bits of a difference besides its length: two signs, and doubt about the length.
SHORTEST = 1024
WIDTHS = (2, 4, 8)


class Layout(NamedTuple):
    """The first fields of a Form, but for what the bits mean."""

    width: int
    big_endian: int
    offset: int


LAYOUTS = [
    Layout(width, big_endian, offset)
    for width in WIDTHS
    for big_endian in range(2)
    for offset in range(width)
]


class Priced(NamedTuple):
    """A layout's cost in bits, with the count of channels that suits it best."""

    cost: int
    channels: int
    layout: Layout

    @property
    def saves(self) -> bool:
        """Whether it is 2% cheaper than noise."""
        return 50 * self.cost < 49 * 8 * _WINDOWS * _WINDOW


def price(data: bytes, start: int, end: int) -> list[Priced]:
    """Every layout, cheapest first, for the bytes from `start`, a multiple of 8, up to `end`."""
    starts = [place - place % 8 for place in spread(start + _REACH, end - _WINDOW - 8, _WINDOWS)]
    costs, priced = survey(data, starts), []
    for i, layout in enumerate(LAYOUTS):
        own = costs[i * _MOST_CHANNELS : (i + 1) * _MOST_CHANNELS]
        # Multiples of the true count do about as well as it does.
        least = min(own)
        slack = max(least // 16, _WINDOWS * _WINDOW // 8)  # At least a bit in eight bytes.
        channels = next(lag for lag, cost in enumerate(own, 1) if cost <= least + slack)
        # Layouts often tie, and most arrays start at a multiple of their width.
        priced.append(Priced(least + least // 32 * bool(layout.offset), channels, layout))
    return sorted(priced)


def likely(priced: list[Priced], percent: int) -> list[Priced]:
    """The layouts that cost at most `percent` more than the cheapest."""
    return [one for one in priced if 100 * one.cost <= (100 + percent) * priced[0].cost]


def short_list(priced: list[Priced], percent: int) -> list[Priced]:
    """The best few of the `likely` layouts of each width. Prices compare badly across widths."""
    widths = (
        [one for one in likely(priced, percent) if one.layout.width == width] for width in WIDTHS
    )
    return sorted(one for own in widths for one in likely(own, 8)[:4])


def alike(data: bytes, bounds: list[int]) -> list[tuple[int, int]]:
    """Join neighbouring pieces of `data` for as long as they have the layout of the first."""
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
    """Whether one piece's layout would do for another. Any array does fairly well in halves, so
    a piece's own layout is the widest of those that tie."""
    width = max(one.layout.width for one in likely(own, 4))
    best = {one.layout for one in likely(own, 4) if one.layout.width == width}
    return (
        not own[0].cost or not other[0].cost or any(one.layout in best for one in likely(other, 12))
    )


def survey(data: bytes, starts: list[int]) -> list[int]:
    """For each layout and count of channels, the cost of the windows at `starts`.

    The top bit is left out, so that a change of sign is as cheap in a float as in an integer. So
    are low bits that never change, or a layout would gain by moving a byte of zeros to the top.
    """
    if _native.in_use():
        return _native.core.survey_layouts(data, starts)
    costs = []
    for width, big_endian, offset in LAYOUTS:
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
