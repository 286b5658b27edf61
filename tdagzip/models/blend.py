"""Predicts from every node on a TDAG's state at once, as PPM-DP does. The twin of blend.h.

A node with `total` counts over `fan` symbols takes a discount β from each count, and passes that,
with a strength α, to the next shorter node:

    P(x) = (count(x) - β) / (total + α)  +  (fan·β + α) / (total + α) · P_shorter(x)

An unseen x has no first term. α and β are learned, for each height and fan, by following the
gradient of log P. All is in integers, so that a decoder on any machine agrees.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple

from tdagzip.models.trie import Node, Symbol

CERTAIN = 1 << 56  # A probability of 1.
ONE = 1 << 12  # A count of 1, and the unit of α and β as they are used.
FINE = 20  # They are learned with this many more bits.
LEAST_DISCOUNT, MOST_DISCOUNT, MOST_STRENGTH = 1 << 24, (1 << 32) - (1 << 24), 64 << 32
MOST_FAN = 11  # Nodes with more symbols share their α and β.
MOST_COUNT = 60  # Past this a node's counts are halved, so that it follows a change.
MOST_LONE_COUNT = 1 << 15  # A node's only symbol is counted no further than this.


@dataclass(slots=True)
class Smoothing:
    """What the nodes of one height and fan share."""

    strength: int = (3 << 32) // 10  # α
    discount: int = (3 << 32) // 4  # β


class _Term(NamedTuple, Generic[Symbol]):
    """One node's part in a prediction."""

    counts: dict[Symbol, int]
    smoothing: Smoothing
    discount: int
    escape: int  # fan·β + α
    inverse: int  # 2^48 / (total + α)
    unit: int  # The probability that it gives to each 1/ONE of a count.

    def kept(self, symbol: Symbol) -> int:
        """count(x) - β, or nothing for an unseen x."""
        return self.counts[symbol] * ONE - self.discount if symbol in self.counts else 0


class Blend(Generic[Symbol]):
    """It keeps its own counts, since a TDAG's are of visits, and these leave most visits out."""

    def __init__(self) -> None:
        self.counts: dict[Node[Symbol], dict[Symbol, int]] = {}
        self.smoothings: dict[tuple[int, int], Smoothing] = {}  # By height and fan.

    def predict(self, state: list[Node[Symbol]]) -> tuple[dict[Symbol, int], int]:
        """Each known symbol's probability, and what even the root passes on, out of CERTAIN."""
        terms = list(self._terms(state))
        known: dict[Symbol, int] = {}
        for term in terms:
            for symbol in term.counts:
                known[symbol] = known.get(symbol, 0) + term.unit * term.kept(symbol)
        return known, terms[-1].unit * terms[-1].escape if terms else CERTAIN

    def chances(self, state: list[Node[Symbol]], symbols: Iterable[Symbol]) -> dict[Symbol, float]:
        """What `predict` gives to these symbols, out of 1, without listing all that are known."""
        wanted = dict.fromkeys(symbols, 0)
        for term in self._terms(state):
            for symbol in term.counts.keys() & wanted.keys():
                wanted[symbol] += term.unit * term.kept(symbol)
        return {symbol: chance / CERTAIN for symbol, chance in wanted.items()}

    def adapt(self, state: list[Node[Symbol]], symbol: Symbol) -> None:
        """Move each α and β a step, of 1/256 of the gradient, toward making `symbol` likelier."""
        terms = list(self._terms(state))[::-1]
        chances = [1 << 16]  # P(symbol) below the root and at each node, out of 2^24.
        for term in terms:
            passed_on = (term.escape * term.inverse >> 24) * chances[-1]
            chances.append(term.kept(symbol) * term.inverse + passed_on >> 24)
        for term, shorter, own in zip(terms, chances, chances[1:], strict=False):
            gain = min((term.unit >> 4) // (chances[-1] + 1), 1 << 30)
            by_discount = len(term.counts) * shorter - ((symbol in term.counts) << 24)
            strength = term.smoothing.strength + (gain * (shorter - own) >> 16)
            discount = term.smoothing.discount + (gain * by_discount >> 16)
            term.smoothing.strength = min(max(strength, 0), MOST_STRENGTH)
            term.smoothing.discount = min(max(discount, LEAST_DISCOUNT), MOST_DISCOUNT)

    def count(self, state: list[Node[Symbol]], symbol: Symbol) -> None:
        """Update exclusion: a node that knew the symbol keeps the news from the shorter ones.

        The TDAG must have observed it already, as a node counts only what it has a child for.
        """
        is_news = True
        for node in reversed(state):
            counts = self.counts.setdefault(node, {})
            if symbol not in counts:
                if symbol in node.children:
                    counts[symbol] = 1
            elif is_news:
                counts[symbol] = min(counts[symbol] + 1, MOST_LONE_COUNT)
                is_news = False
                if counts[symbol] > MOST_COUNT and len(counts) > 1:
                    counts |= {other: (count + 1) // 2 for other, count in counts.items()}

    def _terms(self, state: list[Node[Symbol]]) -> Iterator[_Term[Symbol]]:
        """Of the nodes that have counts, from the longest context down."""
        weight = CERTAIN  # What the longer ones have passed on.
        for node in reversed(state):
            if counts := self.counts.get(node):
                key = node.height, min(len(counts), MOST_FAN)
                smoothing = self.smoothings.setdefault(key, Smoothing())
                strength, discount = smoothing.strength >> FINE, smoothing.discount >> FINE
                escape = len(counts) * discount + strength
                inverse = (1 << 48) // (sum(counts.values()) * ONE + strength)
                unit = (weight >> 29) * inverse >> 19
                yield _Term(counts, smoothing, discount, escape, inverse, unit)
                weight = unit * escape
