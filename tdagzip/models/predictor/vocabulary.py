"""The symbols that the predictor remembers, kept in order of frequency."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from operator import neg
from typing import Generic

from tdagzip.models.trie import Symbol

# Counts are halved when their mean passes this, so a symbol that is no longer used sinks.
MEAN_COUNT = 32
LEAST_TOTAL = 1024  # But a small vocabulary still gets a fair sample.


class Vocabulary(Generic[Symbol]):
    """At most `capacity` symbols with their counts, most frequent first."""

    def __init__(self, capacity: int, counted: Iterable[tuple[Symbol, int]] = ()) -> None:
        self.capacity = capacity
        self._fill(list(counted))

    def _fill(self, counted: list[tuple[Symbol, int]]) -> None:
        self.symbols = [symbol for symbol, _ in counted]
        self.counts = [count for _, count in counted]
        self.ranks = {symbol: rank for rank, symbol in enumerate(self.symbols)}
        self.total = sum(self.counts)

    def add(self, symbol: Symbol) -> None:
        """Count one occurrence."""
        if symbol not in self.ranks:
            if len(self.symbols) == self.capacity:
                # Dropping a quarter at once spreads the cost over as many new symbols.
                self._halve(keep=self.capacity * 3 // 4)
            self.ranks[symbol] = len(self.symbols)
            self.symbols.append(symbol)
            self.counts.append(0)
        symbols, counts, rank = self.symbols, self.counts, self.ranks[symbol]
        # Changing places with the first of its equals keeps the order when its count grows.
        first = bisect_left(counts, -counts[rank], 0, rank, key=neg)
        symbols[first], symbols[rank] = symbols[rank], symbols[first]
        self.ranks[symbols[rank]], self.ranks[symbol] = rank, first
        counts[first] += 1
        self.total += 1
        if self.total > LEAST_TOTAL + MEAN_COUNT * len(symbols):
            self._halve(keep=len(symbols))

    def _halve(self, keep: int) -> None:
        halves = [(count + 1) // 2 for count in self.counts]
        self._fill(list(zip(self.symbols, halves, strict=True))[:keep])
