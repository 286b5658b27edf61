"""Finds the length of a record or row from the bytes."""

from tdagzip import _native

WINDOW = 64
_WINDOWS, _LONGEST_RECORD = 32, 4096
_LEAST_RECORDS = 8


def find_stride(data: bytes) -> int:
    """The length of a record or row, or 0 if there is none."""
    longest = min(_LONGEST_RECORD, len(data) // _LEAST_RECORDS)
    if longest < WINDOW:
        return 0
    starts = spread(longest, len(data) - WINDOW, min(_WINDOWS, longest // 8))
    misses = survey_strides(data, longest, 1, starts)
    usual, fewest = sorted(misses)[longest // 2], min(misses[1:])
    # One window that happens to repeat is no evidence, so the gain must pass two windows' worth.
    if usual - fewest < max(2 * WINDOW, usual // 8):
        return 0
    # Multiples of the stride do about as well as the stride. If 1 does too, these are only runs.
    enough = fewest + (usual - fewest) // 8
    stride = next(lag for lag, count in enumerate(misses, 1) if count <= enough)
    return stride if stride > 1 else 0


def spread(first: int, last: int, count: int) -> list[int]:
    """Places from `first` to `last`, at uneven gaps so as not to fall in step with the data."""
    golden = 40503  # 65,536 over the golden ratio.
    return [first + (last - first) * (i * golden % 65536) // 65536 for i in range(1, count + 1)]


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
