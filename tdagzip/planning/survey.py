"""Counts, window by window, the few things that tell one kind of data from another."""

import struct
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tdagzip import _native

# A multiple of tar's 512 and of every common frame of samples, so a cut keeps both in step.
WINDOW = 6144
FLAT = 1024  # A window whose chi-square is under this is looked at for signs of order.
_ECHO_BITS = 18


class Counts(NamedTuple):
    """What one window holds."""

    size: int
    controls: int  # Bytes that text does not use, other than 0.
    zeros: int
    digits: int
    marks: int  # The punctuation of code and markup.
    bases: int  # ACGTN, in either case.
    chi_square: int  # Of the bytes against a flat histogram: about 255 for noise.
    calls: int  # Of x86 code, to somewhere near.
    zero_pairs: int
    wide_blanks: int  # Spaces and line feeds beside a 0, as in UTF-16.
    stuffed: int  # Pairs FF 00, which JPEG writes for every FF.
    pairs_again: int  # Pairs of bytes seen before in this window. Counted only if it is flat.
    echoes: int  # Sampled strings of four bytes seen before in any flat window. Likewise.


_CLASSES = (
    bytes([*range(1, 9), *range(14, 27), *range(28, 32)]),
    b"\0",
    b"0123456789",
    b'<>{}[]()=_/\\;$#&*"',
    b"ACGTNacgtn",
)
_MEMBERSHIP = bytearray(256)  # For the C twin: a bit for each class that a byte is in.
for _bit, _members in enumerate(_CLASSES):
    for _byte in _members:
        _MEMBERSHIP[_byte] |= 1 << _bit


def survey(data: bytes) -> list[Counts]:
    """The counts of each window of `data`. The last window may be short."""
    if not _native.in_use():
        return list(survey_windows(data))
    rows = _native.core.survey_windows(data, bytes(_MEMBERSHIP))
    return list(map(Counts._make, struct.iter_unpack(f"{len(Counts._fields)}I", rows)))


def total(windows: list[Counts]) -> Counts:
    """The sum of some windows."""
    return Counts._make(map(sum, zip(*windows, strict=True)))


def survey_windows(data: bytes) -> Iterator[Counts]:
    """The definition of `survey`."""
    heard: dict[int, int] = {}
    for start in range(0, len(data), WINDOW):
        window = data[start : start + WINDOW]
        size, histogram = len(window), Counter(window)
        classes = [sum(histogram[byte] for byte in members) for members in _CLASSES]
        chi_square = 256 * sum(count * count for count in histogram.values()) // size - size
        calls = zero_pairs = wide_blanks = stuffed = pairs_again = echoes = 0
        for first, second, third, fifth in zip(
            window, window[1:], window[2:], window[4:], strict=False
        ):
            calls += first == 0xE8 and fifth in (0, 255) and second != fifth and third != fifth
            zero_pairs += first == second == 0
            wide_blanks += 0 in (first, second) and first | second in b" \n"
            stuffed += first == 255 and second == 0
        if size == WINDOW and chi_square < FLAT:
            pairs_again = size - 1 - len(set(pairwise(window)))
            for place in range(size - 3):
                if window[place] % 64 == 21:  # Chosen by content, so a repeat is sampled alike.
                    string = int.from_bytes(window[place : place + 4], "little")
                    slot = string * 0x9E3779B1 % 2**32 >> 32 - _ECHO_BITS
                    echoes += heard.get(slot) == string
                    heard[slot] = string
        patterns = calls, zero_pairs, wide_blanks, stuffed
        yield Counts._make([size, *classes, chi_square, *patterns, pairs_again, echoes])
