"""Finds the style of each deflate stream, by trying the known ones on its start."""

import sys
from collections.abc import Iterable, Iterator

from tdagzip.formats.deflate.corrections import Corrections, Packed, correct
from tdagzip.formats.deflate.parameters import BOUNDS, Style
from tdagzip.formats.deflate.syntax import LONGEST, WINDOW

_MARGIN = 263  # zlib keeps this much of its window for looking ahead.


def _zlib(good: int, lazy: int, nice: int, chain: int) -> Style:
    return Style(3, 15, chain, nice, lazy, good, LONGEST, 3, WINDOW - _MARGIN, 4096, 0)


def _fast_zlib(noted: int, nice: int, chain: int) -> Style:
    return Style(3, 15, chain, nice, 0, LONGEST, noted, 3, WINDOW - _MARGIN, WINDOW, 0)


def _other(hashed: int, chain: int, nice: int, lazy: int, noted: int = LONGEST) -> Style:
    return Style(hashed, 16, chain, nice, lazy, LONGEST, noted, hashed, WINDOW, WINDOW, 1)


# The commonest come first. GNU gzip, pigz and Java have zlib's levels.
KNOWN = (
    _zlib(8, 16, 128, 128),  # Level 6.
    _zlib(32, 258, 258, 4096),  # 9.
    _fast_zlib(4, 8, 4),  # 1.
    _zlib(8, 16, 128, 128)._replace(shortest=6),  # 6 and 9 with the strategy that libpng takes.
    _zlib(32, 258, 258, 4096)._replace(shortest=6),
    _fast_zlib(5, 16, 8),  # 2 to 5.
    _fast_zlib(6, 32, 32),
    _zlib(4, 4, 16, 16),
    _zlib(8, 16, 32, 32),
    _zlib(8, 32, 128, 256),  # 7 and 8.
    _zlib(32, 128, 258, 1024),
    _fast_zlib(LONGEST, LONGEST, 1)._replace(reach=1),  # Only runs, and no matches at all.
    _fast_zlib(0, LONGEST, 0),
    _other(4, 128, 128, 16)._replace(good=8),  # Go, and zlib in Chromium.
    _other(4, 128, 128, 0),  # zlib-ng.
    _other(4, 32, 65, 65)._replace(shortest=3),  # libdeflate.
    _other(4, 4, 8, 0, noted=4),  # The quicker levels of many.
    _other(4, 2, 32, 0),
    _other(4, 1, LONGEST, 0, noted=0),
    _other(3, 1024, LONGEST, LONGEST),  # Those that search for the best parse.
)

_FIRST_SAMPLE, _GROWTH = 1 << 15, 8
_RECENT = 4
# Trials may take this many bytes, and half as many as have been unpacked.
_FIRST_CREDIT = 3 << 20
_TRIALS_A_SEARCH = 16  # There are more, but most end early.


class Stylist:
    """Is shown a block's streams in order."""

    def __init__(self) -> None:
        self._recent = list(KNOWN[:2])
        self._credit = _FIRST_CREDIT

    def correct(self, packed: Packed, counters: bytes) -> Corrections | None:
        """The stream's corrections, unless they would undo much of the gain."""
        size, length = len(packed.text) - packed.known, (packed.end - packed.start) // 8
        self._credit += size // 2
        sample, most = _FIRST_SAMPLE, 8 + length // 2
        while 2 * sample <= size:
            best = self._best(packed, counters, sample)
            if best is None:
                return None
            # A stream's start may hide its style. That shows when the rest costs far more.
            sample, rate = _GROWTH * sample, 2 * len(best.code) * size // sample
            may_retry = self._credit > min(sample, size) * _TRIALS_A_SEARCH // 2
            room = min(max(rate, length // 1000 + 16), most) if may_retry else most
            if (found := correct(packed, best.style, counters, sys.maxsize, room)) or room == most:
                return found
        found = self._best(packed, counters, sys.maxsize)
        return found if found and len(found.code) <= most else None

    def _best(self, packed: Packed, counters: bytes, enough: int) -> Corrections | None:
        size = min(len(packed.text) - packed.known, enough)
        first = correct(packed, self._recent[0], counters, enough, 4 * size + 4096)
        if first is None:
            return None
        best, tried = first, {first.style}
        # A block's length takes two or three bytes to state, whatever the style.
        exact = 2 + 3 * (size >> 15)

        def attempt(styles: Iterable[Style]) -> None:
            nonlocal best
            for style in styles:
                if style not in tried and len(best.code) > exact:
                    tried.add(style)
                    found = correct(packed, style, counters, enough, len(best.code) - 1)
                    self._credit -= size // 2 + 1024
                    best = found or best

        if self._credit > 0:
            attempt(self._recent)
        if self._credit > size * _TRIALS_A_SEARCH // 2:
            attempt(style for style in KNOWN if not style.loose)
            attempt(_variants(best.style, "reach"))
            attempt(_variants(best.style, "hash_bits"))
            attempt(KNOWN)
            for field in Style._fields:
                attempt(_variants(best.style, field))
        self._recent = list(dict.fromkeys([best.style, *self._recent]))[:_RECENT]
        return best


def _variants(style: Style, field: str) -> Iterator[Style]:
    """The style with other likely values of one field."""
    values = {
        "hashed": [3, 4],
        "hash_bits": [16, 15, 14, 13, 12],
        "chain": [style.chain // 4, style.chain // 2, style.chain * 2, style.chain * 4],
        "nice": [LONGEST, 128],
        "lazy": [0, 16, LONGEST],
        "good": [8, LONGEST],
        "noted": [LONGEST, 16, 4],
        "shortest": [3, 4, 6],
        "reach": [WINDOW, *((WINDOW >> n) - _MARGIN for n in range(7))],
        "reach_of_three": [WINDOW, 4096],
        "loose": [0, 1],
    }.get(field, [])
    least, most = BOUNDS[Style._fields.index(field)]
    return (style._replace(**{field: value}) for value in values if least <= value <= most)
