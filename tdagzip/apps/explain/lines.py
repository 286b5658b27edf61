"""Sums costs by line, and masks numbers and ids. The twin of `survey` in apps/explain/costs.c."""

import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple, cast

from tdagzip import _native

_WORD = rb"[0-9A-Za-z]+"
_LONGEST_MASK = 4  # Enough to keep the shape of a date.
_PADDING = 16  # Free bytes added to each line, so that a few dear bytes do not make a high rate.


class Lines(NamedTuple):
    """For each line: its masked text, all its bits, and the bits a byte of what was not masked."""

    masked: list[bytes]
    bits: Sequence[float]
    rates: Sequence[float]


def survey(text: bytes, costs: "memoryview[float]") -> Lines:
    """The lines of `text`, given a meter's `costs` for it. Each pays for its own line end."""
    if _native.in_use():
        masked, *sums = _native.core.survey_lines(text, cast(bytes, costs.obj), _PADDING)
        found = Lines(masked.split(b"\n"), *(memoryview(row).cast("f") for row in sums))
    else:
        found = _survey(text, costs)
    if text.endswith(b"\n"):
        return Lines(found.masked[:-1], found.bits[:-1], found.rates[:-1])
    return found


def mask(text: bytes) -> bytes:
    """Zeros in place of each word that holds a digit.

    >>> mask(b"09:15 job 7f3a9c21 done")
    b'00:00 job 0000 done'
    """
    return re.sub(_WORD, _mask_word, text)


def _mask_word(word: re.Match[bytes]) -> bytes:
    return word[0] if word[0].isalpha() else b"0" * min(len(word[0]), _LONGEST_MASK)


def _survey(text: bytes, costs: Sequence[float]) -> Lines:
    masked, bits, rates, start = mask(text).split(b"\n"), array("f"), array("f"), 0
    for line, shown in zip(text.split(b"\n"), masked, strict=True):
        own = costs[start : start + len(line) + 1]
        ids = (word for word in re.finditer(_WORD, line) if not word[0].isalpha())
        hidden = sum(sum(own[word.start() : word.end()]) for word in ids)
        bits.append(sum(own))
        rates.append((sum(own) - hidden) / (len(shown) + _PADDING))
        start += len(line) + 1
    return Lines(masked, bits, rates)
