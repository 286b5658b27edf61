"""Splits delimited text into rows, finding the delimiter."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from tdagzip.apps.text import InputError

SAMPLE_ROWS = 500  # Guesses are made from so many.
# Of two that fit equally, the earlier wins: commas also turn up in numbers and in dates.
_DELIMITERS = "\t;|,"
_NO_DELIMITER = "\x1f"
_END = "\ud800"  # No decoded text holds a lone surrogate.


class Row(NamedTuple):
    """A row that is not empty."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        """How many of its cells are not empty."""
        return len(self.cells) - self.cells.count("")

    def cell(self, index: int) -> str:
        """A cell. Some programs leave out the empty ones at the end."""
        return self.cells[index] if index < len(self.cells) else ""

    def has(self, names: Iterable[str]) -> bool:
        """Whether this could be a header with all of `names`."""
        return set(map(fold, names)) <= set(map(fold, self.cells))


def fold(name: str) -> str:
    """A column's name without its case, its spacing and any mark of a comment."""
    name = unicodedata.normalize("NFC", name).lstrip("#").replace("_", " ")
    return " ".join(name.casefold().split())


def usual(numbers: Iterable[int]) -> int:
    """The commonest, and of those the largest."""
    counts = Counter(numbers)
    return max(counts, key=lambda number: (counts[number], number), default=0)


def split(text: str, delimiter: str | None, names: Sequence[str], least_width: int) -> list[Row]:
    """The rows of a table that should have columns with these `names`, and `least_width` in all."""
    lines = text.split("\n")
    if declared := re.match(r'(\s*)"?sep=(.)"?[,;\t ]*$', text, re.IGNORECASE | re.MULTILINE):
        lines[declared[1].count("\n")] = ""
        delimiter = delimiter or declared[2]
    return list(_rows(lines, delimiter or _detect(lines, names, least_width)))


def _detect(lines: list[str], names: Sequence[str], least_width: int) -> str:
    """The delimiter that reveals the header, or else that gives the most rows of one width."""
    fits = {}
    for delimiter in _DELIMITERS:
        rows = _sample(lines, delimiter)
        wide = [row for row in rows if len(row.cells) > 1]
        width = usual(len(row.cells) for row in wide)
        is_named = bool(names) and any(row.has(names) for row in wide)
        if is_named or (wide and (least_width > 1 or 2 * len(wide) > len(rows))):
            fits[delimiter] = is_named, sum(len(row.cells) == width for row in wide)
    best = max(fits, key=fits.__getitem__, default=None)
    if best and (fits[best][0] or not names):
        return best
    # A header of one name, over values that happen to hold a delimiter, is still one column.
    if least_width == 1 and any(row.has(names) for row in _sample(lines, _NO_DELIMITER)[:1]):
        return _NO_DELIMITER
    if least_width > 1 and any(row.has(names) for row in _sample(lines, " ")):
        return " "
    return best or _NO_DELIMITER


def _sample(lines: list[str], delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):  # A wrong delimiter can leave a quote open.
        rows.extend(islice(_rows(lines, delimiter), SAMPLE_ROWS))
    return rows


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    ended = chain((f"{line}\n" for line in lines), [_END])
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError(f"line {line} opens a quote that is never closed")
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}; is a quote left open?") from None
