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
    highest: int  # Bytes FF.
    chi_square: int  # Of the bytes against a flat histogram: about 255 for noise.
    calls: int  # Of x86 code, to somewhere near.
    zero_pairs: int
    wide_blanks: int  # Spaces and line ends beside a 0, as in UTF-16.
    stuffed: int  # Pairs FF 00, which JPEG writes for every FF.
    pairs_again: int  # Pairs of bytes seen before in this window. Counted only if it is flat.
    echoes: int  # Sampled strings of four bytes seen before in any flat window. Likewise.
    signs: int  # Of machine code, out of 24, in the dialect that shows the most.
    dialect: int  # That dialect: 0 to 3 for ARM64 whose words start there, or one of the next two.


X86_DIALECT, WASM_DIALECT = 4, 5

# A sign of machine code is a byte that is common in it, paired with a rare one of nearly the same
# value. It shows if the first is over twice as frequent, which smooth data cannot bring about. For
# ARM64 only the last byte of each word counts, as that holds the opcode.
_ARM64_SIGNS = bytes.fromhex(
    "1215 1415 1718 1a1c 393a 5250 5455 7173 8b8c 918f 9295 9495"
    "9798 a8a7 a9a7 aaab b4b3 b9bb d1cf d2cf d6d7 ebec f1f3 f9fb"
)
_X86_SIGNS = bytes.fromhex(
    "080b 0f12 1013 181b 2023 2423 403e 413e 4447 484b 4c4f 7476"
    "7577 8382 8582 8987 8b8c 8d8c c0bf c7c5 e8e6 e9e6 ebea f8f5"
)
_WASM_SIGNS = bytes.fromhex(
    "0205 0306 0407 0809 0b0e 0d0e 1013 201f 211e 2225 2426 2827"
    "2d2e 3635 403e 4143 4543 474a 6a69 6b6e 716f 7477 7f7d 8082"
)


_CLASSES = (
    bytes([*range(1, 9), *range(14, 27), *range(28, 32)]),
    b"\0",
    b"0123456789",
    b'<>{}[]()=_/\\;$#&*"',
    b"ACGTNacgtn",
    b"\xff",
)
_MEMBERSHIP = bytearray(256)  # For the C twin: a bit for each class that a byte is in.
for _bit, _members in enumerate(_CLASSES):
    for _byte in _members:
        _MEMBERSHIP[_byte] |= 1 << _bit


def survey(data: bytes) -> list[Counts]:
    """The counts of each window of `data`. The last window may be short."""
    if not _native.in_use():
        return list(survey_windows(data))
    signs = _ARM64_SIGNS + _X86_SIGNS + _WASM_SIGNS
    rows = _native.core.survey_windows(data, bytes(_MEMBERSHIP), signs)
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
            wide_blanks += 0 in (first, second) and first | second in b" \n\r"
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
        opcodes = (Counter(window[(start + 3) % 4 :: 4]) for start in range(4))
        signs = [_count_signs(_ARM64_SIGNS, counts, size // 3) for counts in opcodes]
        signs += (_count_signs(own, histogram, size) for own in (_X86_SIGNS, _WASM_SIGNS))
        code = max(signs), signs.index(max(signs))
        yield Counts._make([size, *classes, chi_square, *patterns, pairs_again, echoes, *code])


def _count_signs(signs: bytes, histogram: Counter[int], size: int) -> int:
    """The margin, which grows with `size`, keeps a few stray bytes from showing a sign."""
    pairs = zip(signs[::2], signs[1::2], strict=True)
    return sum(histogram[common] > 2 * histogram[rare] + size // 1024 for common, rare in pairs)
