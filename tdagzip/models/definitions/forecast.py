"""Sums over every way of writing a text with some definitions, as section IV suggests.

The text may stop in the middle of a phrase. So beside the codes that end with it, we keep those
that are some way into a symbol, and each of them speaks for that symbol's next letter.
"""

from collections import defaultdict
from collections.abc import Hashable
from math import fsum

from tdagzip.models.definitions.code import Code
from tdagzip.models.definitions.weights import NOTHING, Weights

NEGLIGIBLE = 1e-12  # A code with a smaller share of the whole is dropped.
_RETRACED = 16  # The last symbols of the climbed code, whose other spellings are summed too.


class Forecast:
    """Follows a text on from the end of its `code`, whose weights stay as they are."""

    def __init__(self, code: Code[Hashable]) -> None:
        self._model = Weights(len(code.alphabet))
        self._phrases: list[tuple[Hashable, ...]] = [(letter,) for letter in code.alphabet]
        for left, right in code.definitions:
            self._model.count(left)
            self._model.count(right)
            self._model.define(left, right)
            self._phrases.append(self._phrases[left] + self._phrases[right])
        for symbol in code.body:
            self._model.count(symbol)
        self._starting: dict[Hashable, list[int]] = {}  # The symbols, by their first letters.
        self._starting_weights: dict[Hashable, int] = {}
        for symbol in range(len(self._phrases)):
            self._list(symbol)
        # Each code's share of the probability, by its last symbol or by how far into one it is.
        self._ended = {NOTHING: 1.0}
        self._unfinished: dict[tuple[int, int], float] = {}
        for symbol in code.body[-_RETRACED:]:
            for letter in self._phrases[symbol]:
                self.append(letter)

    def odds(self) -> dict[Hashable, float]:
        """The chance of each known letter."""
        unit, barred = self._fresh_start()
        odds = {letter: unit * weight for letter, weight in self._starting_weights.items()}
        for symbol, share in barred.items():
            odds[self._phrases[symbol][0]] -= share * self._model.weights[symbol]
        for (symbol, place), share in self._unfinished.items():
            odds[self._phrases[symbol][place]] += share
        return {letter: max(chance, NEGLIGIBLE) for letter, chance in odds.items()}

    def append(self, letter: Hashable) -> None:
        """Keep the codes that go on with `letter`."""
        if letter not in self._starting:
            self._phrases.append((letter,))
            self._list(self._model.add_symbol())
        unit, barred = self._fresh_start()
        weights = self._model.weights
        going = {(one, 0): (unit - barred[one]) * weights[one] for one in self._starting[letter]}
        for (symbol, place), share in self._unfinished.items():
            if self._phrases[symbol][place] == letter:
                going[symbol, place] = share
        if (total := fsum(going.values())) < NEGLIGIBLE**2:  # All that foresaw it were dropped.
            going = {(one, 0): weights[one] for one in self._starting[letter]}
            total = fsum(going.values())
        self._ended, self._unfinished = {}, {}
        for (symbol, place), share in going.items():
            if share <= NEGLIGIBLE * total:
                continue
            if place + 1 == len(self._phrases[symbol]):
                self._ended[symbol] = share / total
            else:
                self._unfinished[symbol, place + 1] = share / total

    def _fresh_start(self) -> tuple[float, dict[int, float]]:
        """The chance of a new symbol for each unit of its weight, and how much of it each lacks."""
        unit, barred = 0.0, defaultdict[int, float](float)
        for last, share in self._ended.items():
            each = share / max(self._model.legal_total(last), 1)  # It is 0 before any letter.
            unit += each
            for symbol in self._model.forbidden(last):
                barred[symbol] += each
        return unit, barred

    def _list(self, symbol: int) -> None:
        first, weight = self._phrases[symbol][0], self._model.weights[symbol]
        self._starting.setdefault(first, []).append(symbol)
        self._starting_weights[first] = self._starting_weights.get(first, 0) + weight
