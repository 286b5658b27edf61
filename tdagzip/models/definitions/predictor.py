"""Prediction by equation 14: P(x follows a) = M(ax) / the sum of M(ay) over all letters y.

M is the probability of the best code found for a sequence, or of all that can begin with it.
"""

from collections.abc import Hashable
from math import fsum

from tdagzip.models.definitions.climb import climb
from tdagzip.models.definitions.forecast import Forecast
from tdagzip.models.saving import Saveable

CLIMB_GROWTH = 16  # Climb again once the history has grown by more than 1/16.


class Definitions(Saveable):
    """Solomonoff's predictor, over any hashable symbols. It keeps all that it has observed.

    With `literal`, each prediction climbs once for every known symbol, as in the paper. Otherwise
    the candidates share the definitions of one recent climb, and all codes with those are summed.
    """

    _saved_as = "Definitions"

    def __init__(self, *, literal: bool = False) -> None:
        self.literal = bool(literal)
        self._history: list[Hashable] = []
        self._forecast: Forecast | None = None
        self._climbed = self._followed = 0  # How much of the history each has taken in.

    def observe(self, symbol: Hashable) -> None:
        """Learn that `symbol` came next."""
        hash(symbol)  # Refuse it now, or it would spoil every later prediction.
        self._history.append(symbol)

    def predict(self, top: int | None = None) -> list[tuple[Hashable, float]]:
        """The symbols seen so far, or the `top` of them, with probabilities, likeliest first."""
        if top is not None and top < 0:
            raise ValueError(f"top must be 0 or more, not {top}")
        odds = self._climb_for_each() if self.literal else self._sum_over_codes()
        total = fsum(odds.values())
        ranked = sorted(odds, key=odds.__getitem__, reverse=True)
        return [(symbol, odds[symbol] / total) for symbol in ranked[:top]]

    def _climb_for_each(self) -> dict[Hashable, float]:
        history = self._history
        bits = {letter: climb([*history, letter]).bits() for letter in dict.fromkeys(history)}
        least = min(bits.values(), default=0.0)
        return {letter: 2 ** (least - cost) for letter, cost in bits.items()}

    def _sum_over_codes(self) -> dict[Hashable, float]:
        history = self._history
        if len(history) > self._climbed + self._climbed // CLIMB_GROWTH:
            self._climbed, self._forecast = len(history), None
        if self._forecast is None:
            self._forecast = Forecast(climb(history[: self._climbed]))
            self._followed = self._climbed
        for letter in history[self._followed :]:
            self._forecast.append(letter)
        self._followed = len(history)
        return self._forecast.odds()
