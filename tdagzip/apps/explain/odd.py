"""Finds the lines that are least like the rest of a text.

A line's cost in one pass is a poor guide. The first lines are dear because the model knows nothing,
long ones because they are long, and ids because they are random. So a line is scored by the
surprise of its fields.
"""

import heapq
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from tdagzip.apps.explain import costs
from tdagzip.apps.explain.blocks import ROW, Block, characters
from tdagzip.apps.explain.fields import Fields
from tdagzip.apps.explain.showing import visible
from tdagzip.apps.explain.surprise import surprises

# The weights of a line's most surprising fields. One cause often shows in several.
_WEIGHTS = (1, 0.2, 0.1, 0.05)


class OddLine(NamedTuple):
    """A line with its `score`, the `bits` that compression spends on it, and its text.

    The most surprising `field` is a slice of the text. It is empty if the line ends too soon.
    """

    score: float
    number: int
    bits: float
    text: str
    field: slice | None = None

    def parts(self) -> tuple[str, str, str]:
        """The visible text before the field, in it, and after it."""
        text, field = self.text, self.field or slice(0, 0)
        return visible(text[: field.start]), visible(text[field]), visible(text[field.stop :])


def odd_lines(block: Block, wanted: int, level: int, baseline: bytes) -> list[OddLine]:
    """The `wanted` oddest lines of a block, oddest first. Binary rows go by their bits alone."""
    if block.binary:
        return _dearest_rows(block, wanted, level, baseline)
    lines = _lines(block.data)
    best = _oddest(lines, wanted, baseline)
    bits = costs.block_costs(block.data, level, baseline)
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    return [
        OddLine(
            score,
            block.first + row,
            sum(bits[starts[row] : starts[row + 1]]),
            characters(lines[row]),
            field,
        )
        for score, row, field in best
    ]


def _lines(data: bytes) -> list[bytes]:
    return data.removesuffix(b"\n").split(b"\n") if data else []


def _oddest(
    lines: list[bytes], wanted: int, baseline: bytes
) -> list[tuple[float, int, slice | None]]:
    """The score, index and most surprising field of each."""
    fields = Fields()
    fields.read(map(characters, _lines(baseline)))
    normal = len(fields.texts)
    fields.read(map(characters, lines))
    bits, firsts = surprises(fields, normal), fields.firsts[-len(lines) - 1 :]
    scores = [_score(bits[first:end]) for first, end in pairwise(firsts)]
    found = []
    for row in heapq.nlargest(wanted, range(len(lines)), scores.__getitem__):
        index = max(range(firsts[row], firsts[row + 1]), key=bits.__getitem__)
        start = fields.starts[index]
        field = slice(start, start + len(fields.texts[index])) if bits[index] else None
        found.append((scores[row], row, field))
    return found


def _score(bits: Sequence[float]) -> float:
    dearest = sorted(bits, reverse=True)
    return sum(weight * cost for weight, cost in zip(_WEIGHTS, dearest, strict=False))


def _dearest_rows(block: Block, wanted: int, level: int, baseline: bytes) -> list[OddLine]:
    bits = costs.block_costs(block.data, level, baseline)
    rows = ((sum(bits[start : start + ROW]), start) for start in range(0, len(bits), ROW))
    return [
        OddLine(cost, block.first + start, cost, block.data[start : start + ROW].hex(" "))
        for cost, start in heapq.nlargest(wanted, rows)
    ]
