"""Finds sorted tables by their content. Only an encoder needs this."""

import struct
from collections.abc import Iterator, Sequence
from operator import sub

from tdagzip import _native
from tdagzip.formats.columns.table import Table

_WIDTHS = (1, 2, 3, 4, 6)  # In words. ELF's relocations and symbols have 6, and Mach-O's symbols 4.
_FEWEST_ROWS = 24
_LONGEST_STEP = 65535
_SAMPLED_ROWS = 96
_PLAIN_PERCENT = 60  # Plain values also match those elsewhere, which the estimate cannot see.


def find_tables(text: bytes) -> list[Table]:
    """The tables in `text` that are sorted by a column, with the lags that suit them."""
    native = _native.in_use()
    runs = struct.iter_unpack("3I", _native.core.rising_runs(text)) if native else rising_runs(text)
    tables = (
        Table(start, rows, _best_lags(text, start, rows, width)) for start, rows, width in runs
    )
    return [table for table in tables if any(table.lags)]


def rising_runs(text: bytes) -> Iterator[tuple[int, int, int]]:
    """The start, rows and width of each run of rows whose first word rises in small steps."""
    start = 0
    while start < len(text):
        for width in _WIDTHS:
            rows = _rising_rows(text, start, 4 * width)
            if rows >= _FEWEST_ROWS:
                yield start, rows, width
                start += 4 * width * rows
                break
        else:
            start += 4


def _rising_rows(text: bytes, start: int, stride: int) -> int:
    rows, place = 1, start + stride
    while place + stride <= len(text):
        (before,), (word,) = (struct.unpack_from("<I", text, at) for at in (place - stride, place))
        if not 0 < word - before <= _LONGEST_STEP:
            break
        rows, place = rows + 1, place + stride
    return rows


def _best_lags(text: bytes, start: int, rows: int, width: int) -> tuple[int, ...]:
    """For each column, the lag that leaves the least to say about some rows in the middle."""
    sampled = min(rows, _SAMPLED_ROWS)
    middle = start + 4 * width * ((rows - sampled) // 2)
    words = struct.unpack_from(f"<{sampled * width}i", text, middle)
    lags = []
    for first in range(width, 2 * width):
        column = words[first::width]
        costs = [_PLAIN_PERCENT * _cost(column)]
        for lag in range(1, width + 1):
            costs.append(100 * _cost(list(map(sub, column, words[first - lag :: width]))))
        lags.append(costs.index(min(costs)))
    return tuple(lags)


def _cost(values: Sequence[int]) -> int:
    """Roughly the bits that a model needs: each new value is spelled out, and repeats are free."""
    distinct = set(values)
    return sum(map(int.bit_length, distinct)) + 3 * len(distinct)
