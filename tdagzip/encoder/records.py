"""Finds the length of a record or row from the bytes."""

from tdagzip import _native
from tdagzip.encoder.trials import spread

WINDOW = 64
_WINDOWS, _BYTES_A_WINDOW = 32, 8  # The longest record gets a window for each of these bytes.
_LONGEST_RECORD, _LEAST_RECORDS = 4096, 8
_LONGEST_ROW, _LEAST_ROWS = 1 << 14, 4  # Of samples or numbers. The length is in bytes.
_ROW_CAP = 32  # Their bytes are unrelated if they differ by this much.
# A stride must save one part in _GAIN_PART of the usual misses. One window that happens to repeat
# is no evidence, so it must also save two windows' worth.
_GAIN_PART, _LEAST_GAIN = 8, 2 * WINDOW
_TIE_PART = 8  # A shorter stride will do if it loses only one part in this many of that gain.


def find_stride(data: bytes) -> int:
    """The length of a record or row, or 0 if there is none."""
    longest = min(_LONGEST_RECORD, len(data) // _LEAST_RECORDS)
    if longest < WINDOW:
        return 0
    starts = spread(longest, len(data) - WINDOW, min(_WINDOWS, longest // _BYTES_A_WINDOW))
    misses = survey_strides(data, longest, 1, starts)
    usual, fewest = sorted(misses)[longest // 2], min(misses[1:])
    if usual - fewest < max(_LEAST_GAIN, usual // _GAIN_PART):
        return 0
    # Multiples of the stride do about as well as the stride. If 1 does too, these are only runs.
    enough = fewest + (usual - fewest) // _TIE_PART
    stride = next(lag for lag, count in enumerate(misses, 1) if count <= enough)
    return stride if stride > 1 else 0


def longest_row(data: bytes) -> int:
    """How many bytes `likely_rows` looks back."""
    return min(_LONGEST_ROW, len(data) // _LEAST_ROWS)


def likely_rows(data: bytes, unit: int, least: int, starts: list[int]) -> list[int]:
    """The lengths that a row may have, from `least` units of `unit` bytes, likeliest first."""
    misses = [0, *survey_strides(data, longest_row(data), _ROW_CAP, starts)[unit - 1 :: unit]]
    return sorted(range(least, len(misses)), key=misses.__getitem__)


def survey_strides(text: bytes, longest: int, cap: int, starts: list[int]) -> list[int]:
    """For each lag from 1 to `longest`, how far the windows at `starts` are from the bytes that
    lag before them. No byte counts for more than `cap`."""
    if _native.in_use():
        return _native.core.survey_strides(text, [longest, cap, *starts])
    places = [place for start in starts for place in range(start, start + WINDOW)]
    return [
        sum(min(abs(text[place] - text[place - lag]), cap) for place in places)
        for lag in range(1, longest + 1)
    ]
