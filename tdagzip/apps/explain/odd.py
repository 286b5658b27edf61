"""Finds the lines that are least like the rest of a text.

A line's cost in one pass is a poor guide. The first lines are dear because the model knows nothing,
long ones because they are long, ids because they are random, and the second odd line is cheap
because the first has taught the model. So one pass only names suspects. A second model learns the
lines that are above suspicion, with numbers and ids masked, then tries each suspect and forgets it.
"""

import heapq
from collections import Counter
from collections.abc import Container, Iterator
from itertools import compress, count
from typing import NamedTuple

from tdagzip.apps.explain import costs
from tdagzip.apps.explain.blocks import ROW, Block, characters
from tdagzip.apps.explain.lines import Lines, mask, survey
from tdagzip.apps.explain.showing import visible

_SUSPECTS = 100  # For their cost, and twice as many for their form. At most one line in _FEW.
_FEW = 16
_FORM = 8  # A line's form is its first bytes, with all letters of one case alike.
_ALIKE = bytes.maketrans(bytes([*range(97, 123), *range(65, 91)]), b"a" * 26 + b"A" * 26)
_RARE = 30  # A form with no more lines than this is suspect.
_SAMPLE = 96 << 10  # The bytes that the second model learns.
_BASELINE_SAMPLE = 1 << 20  # A baseline is trusted, so all that is rare in it is worth learning.
# A line shows its kind early. After that, even an ordinary one has names that are new.
_HEAD, _TRIED, _TAIL_WEIGHT = 40, 160, 0.25
_EXPECTED, _POWER = 64, 0.2  # A line that cost fewer bits than this in the pass scores a bit less.


class OddLine(NamedTuple):
    """A line with its `score` in the trial, its `bits` in the pass, and its visible text."""

    score: float
    number: int
    bits: float
    text: str


def odd_lines(block: Block, wanted: int, level: int, baseline: bytes) -> list[OddLine]:
    """The `wanted` oddest lines of a block, oddest first. Binary rows go by their bits alone."""
    if block.binary:
        return _dearest_rows(block, wanted, level, baseline)
    spans = costs.new_spans(block.data, level)
    text = costs.join(block.data, spans)
    lines = survey(text, costs.measure(text, level, baseline))
    known = mask(baseline[-_BASELINE_SAMPLE:]).split(b"\n") if baseline else None
    scores = _try(lines, _suspects(lines, known or lines.masked, wanted), known, level)
    best = sorted(heapq.nlargest(wanted, sorted(scores), key=scores.__getitem__))
    found = [
        OddLine(scores[index], number, lines.bits[index], visible(characters(line)))
        for index, (number, line) in zip(best, _locate(block, spans, best), strict=True)
    ]
    return sorted(found, key=lambda line: -line.score)


def _suspects(lines: Lines, normal: list[bytes], wanted: int) -> set[int]:
    """The dearest lines, and the dearest of those whose form is rare among the `normal`."""
    size, rate = len(lines.masked), lines.rates.__getitem__
    most = max(min(_SUSPECTS, size // _FEW), wanted)
    heads = [line[:_FORM] for line in lines.masked]
    counts = Counter(heads if normal is lines.masked else (line[:_FORM] for line in normal))
    forms: Counter[bytes] = Counter()
    for head, times in counts.items():
        forms[head.translate(_ALIKE)] += times
    distinct = counts if normal is lines.masked else set(heads)
    rare = {head for head in distinct if forms[head.translate(_ALIKE)] <= min(_RARE, most)}
    strange = compress(count(), map(rare.__contains__, heads))
    return {*heapq.nlargest(most, range(size), rate), *heapq.nlargest(2 * most, strange, rate)}


def _try(
    lines: Lines, suspects: set[int], known: list[bytes] | None, level: int
) -> dict[int, float]:
    """The score of each suspect."""
    masked = lines.masked
    normal = b"\n".join(known) if known else _sample(masked, suspects)
    judge = costs.Meter(normal, level, longest_trial=2 * _TRIED + 2)
    judge.learn(normal)
    scores: dict[int, float] = {}
    lead = b"\n"
    for index in sorted(suspects):
        if index - 1 not in suspects:  # A suspect follows the last line that is not one.
            lead = masked[index - 1][-_TRIED:] + b"\n" if index else lead
        bits = judge.trial(lead + masked[index][:_TRIED] + b"\n")[len(lead) :]
        novelty = (min(lines.bits[index] + 1, _EXPECTED) / _EXPECTED) ** _POWER
        scores[index] = novelty * (sum(bits[:_HEAD]) + _TAIL_WEIGHT * sum(bits[_HEAD:]))
    return scores


def _sample(lines: list[bytes], suspects: Container[int]) -> bytes:
    """Lines from all over the text. They are scattered, lest an even step fall in with a cycle."""
    size, some = len(lines), lines[:: len(lines) // 256 + 1]
    mean_length = sum(min(len(line), _TRIED) + 1 for line in some) / len(some)
    step = int(size * mean_length / _SAMPLE) + 1
    picks = (first + (first * 0x9E3779B1 >> 16) % step for first in range(0, size, step))
    return b"".join(lines[i][:_TRIED] + b"\n" for i in picks if i < size and i not in suspects)


def _locate(block: Block, spans: list[range], indices: list[int]) -> Iterator[tuple[int, bytes]]:
    """The number and bytes of some lines, from their rising `indices` among those at `spans`."""
    data, later = block.data, iter(spans)
    span, passed = next(later), 0  # The line ends in the spans before `span`.
    ends = data.count(b"\n", span.start, span.stop)
    number, counted = block.first, 0
    for index in indices:
        while index >= passed + ends and (following := next(later, None)):
            span, passed = following, passed + ends
            ends = data.count(b"\n", span.start, span.stop)
        start = _after_line_ends(data, span.start, index - passed)
        span, ends, passed = range(start, span.stop), ends - (index - passed), index
        start = data.rfind(b"\n", 0, start) + 1
        number, counted = number + data.count(b"\n", counted, start), start
        end = data.find(b"\n", start)
        yield number, data[start : end if end >= 0 else None]


def _after_line_ends(data: bytes, start: int, ends: int) -> int:
    for leap in (1 << 16, 1 << 10):
        while (within := data.count(b"\n", start, start + leap)) < ends:
            start, ends = start + leap, ends - within
    for _ in range(ends):
        start = data.index(b"\n", start) + 1
    return start


def _dearest_rows(block: Block, wanted: int, level: int, baseline: bytes) -> list[OddLine]:
    bits = costs.block_costs(block.data, level, baseline)
    rows = ((sum(bits[start : start + ROW]), start) for start in range(0, len(bits), ROW))
    return [
        OddLine(cost, block.first + start, cost, block.data[start : start + ROW].hex(" "))
        for cost, start in heapq.nlargest(wanted, rows)
    ]
