"""Prediction by equation 14: P(x follows a) = M(ax) / the sum of M(ay) over all letters y.

M is the probability of the best code found for a sequence.
"""

from collections.abc import Hashable
from fractions import Fraction

from tdagzip.models.definitions.climb import climb
from tdagzip.models.definitions.weights import NOTHING, Pair, Weights

CLIMB_GROWTH = 16  # Climb again once the history has grown by more than 1/16.


class Definitions:
    """Solomonoff's predictor, over any hashable symbols. It keeps all that it has observed.

    With `literal`, each prediction climbs once for every known symbol, as in the paper. Otherwise
    the candidates share the definitions of one recent climb, and only the code's end is rewritten.
    """

    def __init__(self, *, literal: bool = False) -> None:
        self._literal = literal
        self._history: list[Hashable] = []
        self._code = GrowingCode([])

    def observe(self, symbol: Hashable) -> None:
        """Learn that `symbol` came next."""
        hash(symbol)  # Refuse it now, or it would spoil every later prediction.
        self._history.append(symbol)

    def predict(self, top: int | None = None) -> list[tuple[Hashable, float]]:
        """The symbols seen so far, or the `top` of them, with probabilities, likeliest first."""
        if top is not None and top < 0:
            raise ValueError(f"top must be 0 or more, not {top}")
        odds = self._climb_for_each() if self._literal else self._extend_for_each()
        total = sum(odds.values())
        ranked = sorted(odds, key=odds.__getitem__, reverse=True)
        return [(symbol, odds[symbol] / total) for symbol in ranked[:top]]

    def _climb_for_each(self) -> dict[Hashable, float]:
        history = self._history
        bits = {letter: climb([*history, letter]).bits() for letter in dict.fromkeys(history)}
        least = min(bits.values(), default=0.0)
        return {letter: 2 ** (least - cost) for letter, cost in bits.items()}

    def _extend_for_each(self) -> dict[Hashable, float]:
        if len(self._history) > self._code.climbed + self._code.climbed // CLIMB_GROWTH:
            self._code = GrowingCode(self._history)
        for letter in self._history[self._code.size :]:
            self._code.append(letter)
        return self._code.odds()


class GrowingCode:
    """A climbed code that takes more letters, but no more definitions."""

    def __init__(self, text: list[Hashable]) -> None:
        code = climb(text)
        self.climbed = self.size = len(text)
        self.letters = {letter: symbol for symbol, letter in enumerate(code.alphabet)}
        self.model = Weights(len(code.alphabet))
        self.defined: dict[Pair, int] = {}
        for left, right in code.definitions:
            self.model.count(left)
            self.model.count(right)
            self.defined[left, right] = self.model.define(left, right)
        self.body = [NOTHING]
        for symbol in code.body:
            self._push(symbol)

    def append(self, letter: Hashable) -> None:
        """Write `letter`, joined with the symbols before it for as long as a definition says so."""
        if letter not in self.letters:
            self.letters[letter] = self.model.add_symbol()
        symbol = self.letters[letter]
        while (self.body[-1], symbol) in self.defined:
            symbol = self.defined[self._pop(), symbol]
        self._push(symbol)
        self.size += 1

    def odds(self) -> dict[Hashable, float]:
        """M(ax) / M(a) for each letter x: the factor that `append` would put on the probability."""
        last = self.body[-1]
        legal_total = self.model.legal_total(last)
        return {
            letter: self._odds_of_joining(symbol)
            if (last, symbol) in self.defined
            else self.model.weights[symbol] / legal_total
            for letter, symbol in self.letters.items()
        }

    def _odds_of_joining(self, symbol: int) -> float:
        odds, taken = Fraction(1), []
        while (self.body[-1], symbol) in self.defined:
            taken.append(self._pop())
            odds /= self.model.probability(taken[-1], self.body[-1])
            symbol = self.defined[taken[-1], symbol]
        odds *= self.model.probability(symbol, self.body[-1])
        while taken:
            self._push(taken.pop())
        # A phrase of hundreds of letters, completed, can be likelier than any float can say.
        return float(min(odds, Fraction(1 << 1000)))

    def _push(self, symbol: int) -> None:
        self.model.count(symbol)
        self.body.append(symbol)

    def _pop(self) -> int:
        self.model.count(self.body[-1], -1)
        return self.body.pop()
