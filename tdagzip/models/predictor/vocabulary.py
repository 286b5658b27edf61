"""The symbols that the predictor remembers, kept in order of frequency."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic

from tdagzip.models.trie import Symbol

# A trace has a bit for each of the last occasions, set if the symbol came. The highest is newest.
TRACE_BITS = 60
NEWEST = 1 << TRACE_BITS - 1

# Counts are halved when their mean passes this, so a symbol that is no longer used sinks.
MEAN_COUNT = 32
LEAST_TOTAL = 1024  # But a small vocabulary still gets a fair sample.


@dataclass(slots=True)
class Word(Generic[Symbol]):
    """A symbol's record in the vocabulary."""

    symbol: Symbol
    count: int
    time: int  # When it last came.
    trace: int  # Over the events up to then.
    rank: int = 0


class Vocabulary(Generic[Symbol]):
    """At most `capacity` words: `ranked` with the most frequent first, and `words` by symbol."""

    def __init__(self, capacity: int, ranked: Iterable[Word[Symbol]] = ()) -> None:
        self.capacity = capacity
        self._fill(list(ranked))

    def _fill(self, ranked: list[Word[Symbol]]) -> None:
        self.ranked = ranked
        self.words = {word.symbol: word for word in ranked}
        self.total = sum(word.count for word in ranked)
        for rank, word in enumerate(ranked):
            word.rank = rank

    def add(self, symbol: Symbol, time: int) -> None:
        """Count one occurrence."""
        word = self.words.get(symbol)
        if word is None:
            if len(self.ranked) == self.capacity:
                # Dropping a quarter at once spreads the cost over as many new symbols. Among
                # equal counts the oldest go, or else a new habit could never get in.
                self.ranked.sort(key=lambda word: (word.count, word.time), reverse=True)
                self._halve(keep=self.capacity * 3 // 4)
            word = self.words[symbol] = Word(symbol, 0, time, 0, len(self.ranked))
            self.ranked.append(word)
        ranked, rank = self.ranked, word.rank
        if rank and ranked[rank - 1].count == word.count:
            # Changing places with the first of its equals keeps the order when its count grows.
            first = bisect_left(ranked, -word.count, 0, rank, key=lambda word: -word.count)
            ranked[first], ranked[rank] = word, ranked[first]
            word.rank, ranked[rank].rank = first, rank
        word.count += 1
        word.trace = word.trace >> time - word.time | NEWEST
        word.time = time
        self.total += 1
        if self.total > LEAST_TOTAL + MEAN_COUNT * len(ranked):
            self._halve(keep=len(ranked))

    def _halve(self, keep: int) -> None:
        for word in self.ranked:
            word.count = (word.count + 1) // 2
        self._fill(self.ranked[:keep])
