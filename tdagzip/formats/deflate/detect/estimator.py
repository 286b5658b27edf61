"""Estimates each deflate stream's parameters, by trying known ones on its start."""

import sys
from collections.abc import Iterable
from functools import lru_cache

from tdagzip.formats.deflate.corrections import Corrections
from tdagzip.formats.deflate.encode import correct
from tdagzip.formats.deflate.inflating import Packed
from tdagzip.formats.deflate.parameters import BOUNDS, Parameters
from tdagzip.formats.deflate.syntax import LONGEST, WINDOW

_MARGIN = 263  # zlib keeps this much of its window for looking ahead.


def _zlib(good: int, lazy: int, nice: int, chain: int) -> Parameters:
    return Parameters(3, 15, chain, nice, lazy, good, LONGEST, 3, WINDOW - _MARGIN, 4096, 0)


def _fast_zlib(max_insert: int, nice: int, chain: int) -> Parameters:
    return Parameters(3, 15, chain, nice, 0, LONGEST, max_insert, 3, WINDOW - _MARGIN, WINDOW, 0)


def _other(
    hash_bytes: int, chain: int, nice: int, lazy: int, max_insert: int = LONGEST
) -> Parameters:
    return Parameters(
        hash_bytes, 16, chain, nice, lazy, LONGEST, max_insert, hash_bytes, WINDOW, WINDOW, 1
    )


# The commonest come first. GNU gzip, pigz and Java have zlib's levels.
KNOWN = (
    _zlib(8, 16, 128, 128),  # Level 6.
    _zlib(32, 258, 258, 4096),  # 9.
    _fast_zlib(4, 8, 4),  # 1.
    _zlib(8, 16, 128, 128)._replace(min_match=6),  # 6 and 9 with the strategy that libpng takes.
    _zlib(32, 258, 258, 4096)._replace(min_match=6),
    _fast_zlib(5, 16, 8),  # 2 to 5.
    _fast_zlib(6, 32, 32),
    _zlib(4, 4, 16, 16),
    _zlib(8, 16, 32, 32),
    _zlib(8, 32, 128, 256),  # 7 and 8.
    _zlib(32, 128, 258, 1024),
    _fast_zlib(LONGEST, LONGEST, 1)._replace(max_distance=1),  # Only runs, and no matches at all.
    _fast_zlib(0, LONGEST, 0),
    _other(4, 128, 128, 16)._replace(good=8),  # Go, and zlib in Chromium.
    _other(4, 128, 128, 0),  # zlib-ng.
    _other(4, 32, 65, 65)._replace(min_match=3),  # libdeflate.
    _other(4, 4, 8, 0, max_insert=4),  # The quicker levels of many.
    _other(4, 2, 32, 0),
    _other(4, 1, LONGEST, 0, max_insert=0),
    _other(3, 1024, LONGEST, LONGEST),  # Those that search for the best parse.
)

_FIRST_SAMPLE, _GROWTH = 1 << 15, 8
_RECENT = 4
# Trials may take this many bytes, and half as many as have been unpacked.
_FIRST_CREDIT = 3 << 20
_TRIALS_A_SEARCH = 16  # There are more, but most end early.
_TRIAL_START = 1024  # Starting a trial takes as long as this many bytes do.
_FREE_CODE = 8  # A stream's corrections may take this many bytes, and half of its own length.
# Parameters stand while their corrections take under this many bytes, and one for so many packed.
_GOOD_CODE, _PACKED_A_BYTE = 16, 1000
_WORST_CODE, _WORST_RATIO = 4096, 4  # The room for a first trial, which is never meant to fail.
_ZLIB_BLOCK = 1 << 15  # About the least that one of zlib's blocks holds.


class Estimator:
    """Is shown a block's streams in order."""

    def __init__(self) -> None:
        self._recent = list(KNOWN[:2])
        self._credit = _FIRST_CREDIT

    def correct(self, packed: Packed, counters: bytes) -> Corrections | None:
        """The stream's corrections, unless they would undo much of the gain."""
        size, length = len(packed.text) - packed.known, (packed.end - packed.start) // 8
        self._credit += size // 2
        sample, most = _FIRST_SAMPLE, _FREE_CODE + length // 2
        while 2 * sample <= size:
            best = self._best(packed, counters, sample)
            if best is None:
                return None
            # A stream's start may hide its parameters. That shows when the rest costs far more.
            sample, rate = _GROWTH * sample, 2 * len(best.code) * size // sample
            may_retry = self._credit > min(sample, size) * _TRIALS_A_SEARCH // 2
            good = max(rate, _GOOD_CODE + length // _PACKED_A_BYTE)
            room = min(good, most) if may_retry else most
            if (found := correct(packed, best.params, counters, sys.maxsize, room)) or room == most:
                return found
        found = self._best(packed, counters, sys.maxsize)
        return found if found and len(found.code) <= most else None

    def _best(self, packed: Packed, counters: bytes, enough: int) -> Corrections | None:
        size = min(len(packed.text) - packed.known, enough)
        first = correct(
            packed, self._recent[0], counters, enough, _WORST_CODE + _WORST_RATIO * size
        )
        if first is None:
            return None
        best, tried = first, {first.params}
        # A block's length takes two or three bytes to state, whatever the parameters.
        exact = 2 + 3 * (size // _ZLIB_BLOCK)

        def attempt(candidates: Iterable[Parameters]) -> None:
            nonlocal best
            for params in candidates:
                if len(best.code) <= exact:
                    return
                if params not in tried:
                    tried.add(params)
                    found = correct(packed, params, counters, enough, len(best.code) - 1)
                    self._credit -= size // 2 + _TRIAL_START
                    best = found or best

        if self._credit > 0:
            attempt(self._recent)
        if len(best.code) > exact and self._credit > size * _TRIALS_A_SEARCH // 2:
            attempt(params for params in KNOWN if not params.loose)
            attempt(_variants(best.params, "max_distance"))
            attempt(_variants(best.params, "hash_bits"))
            attempt(KNOWN)
            for field in Parameters._fields:
                attempt(_variants(best.params, field))
        self._recent = list(dict.fromkeys([best.params, *self._recent]))[:_RECENT]
        return best


@lru_cache(maxsize=1024)  # A PDF has thousands of short streams, which all ask for the same.
def _variants(params: Parameters, field: str) -> tuple[Parameters, ...]:
    """The parameters with other likely values of one field."""
    values = {
        "hash_bytes": [3, 4],
        "hash_bits": [16, 15, 14, 13, 12],
        "chain": [params.chain // 4, params.chain // 2, params.chain * 2, params.chain * 4],
        "nice": [LONGEST, 128],
        "lazy": [0, 16, LONGEST],
        "good": [8, LONGEST],
        "max_insert": [LONGEST, 16, 4],
        "min_match": [3, 4, 6],
        "max_distance": [WINDOW, *((WINDOW >> n) - _MARGIN for n in range(7))],
        "too_far": [WINDOW, 4096],
        "loose": [0, 1],
    }.get(field, [])
    least, most = BOUNDS[Parameters._fields.index(field)]
    return tuple(params._replace(**{field: value}) for value in values if least <= value <= most)
