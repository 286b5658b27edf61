"""Turns the memory into evidence: for each possible outcome, the weights that speak for it.

Every fact is put into one of a few classes, and each class has a weight. No weight belongs to a
symbol, so what is learned about one habit holds for the next.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from typing import Generic

from tdagzip.models.predictor.memory import CONTEXTS, FOLLOWERS, NOVELTIES, SLICES, VISITS, Memory
from tdagzip.models.trie import Symbol

FREQUENT = 6  # So many of the most frequent symbols are always candidates.
PATTERN = 4  # So many of a context's last visits are told apart exactly.
LATELY = 12  # So many are counted as recent.
SHAPE = 4  # So many of the latest events are compared with each other.
AGES = 12  # Classes of age, each twice as wide as the last.


def _classes(*starts: int) -> list[int]:
    return [bisect_right(starts, count) for count in range(VISITS + 1)]


VISIT_CLASS = _classes(2, 3, 5, 9, 17, 33)
COUNT_CLASS = _classes(2, 3, 4, 6, 9, 13, 19, 27, 38, 50)
VISIT_CLASSES, COUNT_CLASSES = VISIT_CLASS[-1] + 1, COUNT_CLASS[-1] + 1

# The tables of weights and their sizes: first each context's, then those of the whole stream.
CONTEXT_TABLES = {
    "pattern": 2 << PATTERN,
    "lately": LATELY + 1,
    "count": VISIT_CLASSES * COUNT_CLASSES,
    "age": AGES,
    "rare": VISIT_CLASSES * 4,
    "new": VISIT_CLASSES * 4,
}
STREAM_TABLES = {
    "shape": 24 * SHAPE,
    "frequency": 2 * AGES,
    "novelty": NOVELTIES + 1,
    "last novelty": 8,
    "vocabulary": AGES,
    "rare vocabulary": AGES,
}
TABLES = {
    f"{name} {number}": size
    for number in range(len(CONTEXTS))
    for name, size in CONTEXT_TABLES.items()
} | STREAM_TABLES
START = dict(zip(TABLES, accumulate(TABLES.values(), initial=0), strict=False))
WEIGHTS = sum(TABLES.values())
_CONTEXT_STARTS = [
    [START[f"{name} {number}"] for name in CONTEXT_TABLES] for number in range(len(CONTEXTS))
]
_SPREAD_CLASS = [bisect_right((2, 3, 6), count) for count in range(FOLLOWERS + 1)]


class Evidence(Generic[Symbol]):
    """The outcomes: each candidate, then "a rare symbol" (any other known one), then "a new one".

    `facts` has the numbers of each outcome's weights, and `priors` what it would get with none.
    """

    __slots__ = ("candidates", "facts", "priors")

    def __init__(self, memory: Memory[Symbol]) -> None:
        vocabulary, latest = memory.vocabulary, memory.latest
        found: dict[Symbol, list[int]] = {key: [] for key in vocabulary.symbols[:FREQUENT]}
        size = min(len(vocabulary.symbols).bit_length(), AGES - 1)
        rare = [START["rare vocabulary"] + size]
        new = [
            START["vocabulary"] + size,
            START["novelty"] + memory.novelty.bit_count(),
            START["last novelty"] + memory.novelty % 8,
        ]

        for table, part, starts in zip(memory.tables, SLICES, _CONTEXT_STARTS, strict=True):
            context = table.get(latest[part])
            if context is None:
                continue
            pattern, lately, count, age, rare_start, new_start = starts
            visits, traces = context.visits, context.traces
            # A leading 1 tells a short pattern from a longer one that starts with zeros.
            length = min(visits, PATTERN)
            pattern += 1 << length
            shift = VISITS - length
            count += VISIT_CLASS[visits] * COUNT_CLASSES
            for symbol, trace in traces.items():
                facts = [
                    pattern + (trace >> shift),
                    lately + (trace >> VISITS - LATELY).bit_count(),
                    count + COUNT_CLASS[trace.bit_count()],
                ]
                if trace >> VISITS - 1:
                    facts.append(age + min((memory.time - context.time).bit_length(), AGES) - 1)
                if symbol in found:
                    found[symbol] += facts
                else:
                    found[symbol] = facts
            spread = VISIT_CLASS[visits] * 4 + _SPREAD_CLASS[len(traces)]
            rare.append(rare_start + spread)
            new.append(new_start + spread)

        # The shape of "abab" is that of "cdcd": each event's first place among the latest.
        shape = 0
        for place, symbol in enumerate(latest[:SHAPE]):
            shape = shape * (place + 1) + latest.index(symbol)
        for symbol in dict.fromkeys(latest[:SHAPE]):
            found[symbol].append(START["shape"] + shape * SHAPE + latest.index(symbol))

        ranks, counts = vocabulary.ranks, vocabulary.counts
        priors = [counts[ranks[symbol]] if symbol in ranks else 0 for symbol in found]
        rest = vocabulary.total - sum(priors)
        frequency = START["frequency"]
        for facts, prior in zip(found.values(), priors, strict=True):
            facts.append(frequency + min((prior * prior).bit_length(), 2 * AGES - 1))
        self.candidates = found
        self.facts = [*found.values(), rare, new]
        self.priors = [1] * len(found) + [rest, 1]

    def facts_of(self, symbol: Symbol, memory: Memory[Symbol]) -> list[int]:
        """The facts of the outcome that `symbol` belongs to."""
        if symbol in self.candidates:
            return self.candidates[symbol]
        return self.facts[-2 if symbol in memory.vocabulary.ranks else -1]
