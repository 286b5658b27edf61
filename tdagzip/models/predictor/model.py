"""The predictor: an outcome's odds are the product of its facts' weights, which go on learning."""

from __future__ import annotations

from itertools import islice
from math import fsum
from typing import Generic

from tdagzip.models import arguments
from tdagzip.models.predictor.evidence import FREQUENT, LEAST_WEIGHT, MOST_WEIGHT, WEIGHTS, Evidence
from tdagzip.models.predictor.hints import HintedEvidence
from tdagzip.models.predictor.memory import Memory
from tdagzip.models.predictor.start import LOGARITHMS
from tdagzip.models.saving import Saveable
from tdagzip.models.trie import Symbol, likeliest

SMALL_ERROR = 0.03  # Smaller errors teach little, and skipping them saves most of the updates.
MARGIN = 1 + 2**-36  # Keeps the sum of a prediction below 1, however it is rounded.


class Predictor(Saveable, Generic[Symbol]):
    """Predicts the next of any hashable symbols. It learns which contexts to trust, and forgets.

    >>> model = Predictor()
    >>> for command in ["edit", "make", "run"] * 5 + ["edit"]:
    ...     model.observe(command)
    >>> model.predict(top=1)[0][0]
    'make'

    Args:
        learning_rate: How fast the weights adapt, from 0 (not at all) to 1.
        max_symbols: The most symbols in the vocabulary. The rarest are dropped.
        max_contexts: The most contexts of each length. The least recently seen is dropped.
    """

    _saved_as = "Predictor"

    def __init__(
        self, *, learning_rate: float = 0.015, max_symbols: int = 32_768, max_contexts: int = 8192
    ) -> None:
        self.learning_rate = arguments.probability("learning_rate", learning_rate)
        self.max_symbols = arguments.whole("max_symbols", max_symbols)
        self.max_contexts = arguments.whole("max_contexts", max_contexts)
        self._memory: Memory[Symbol] = Memory(self.max_symbols, self.max_contexts)
        self._weights = [2 ** (int(text) / 16) for text in LOGARITHMS.split()]
        self._forecast: tuple[Evidence[Symbol], list[float]] | None = None

    def observe(self, symbol: Symbol) -> None:
        """Learn that `symbol` came next."""
        hash(symbol)  # Refuse an unhashable one before anything changes.
        evidence, chances = self._foresee()
        came = evidence.facts_of(symbol, self._memory)
        weights = self._weights
        # One step down the gradient of the event's cost in bits, in the weights' logarithms.
        for facts, chance in zip(evidence.facts, chances, strict=True):
            error = (facts is came) - chance
            if error > SMALL_ERROR or error < -SMALL_ERROR:
                step = self.learning_rate * error
                factor = (2 + step) / (2 - step)  # Nearly exp(step), and the same on every machine.
                for fact in facts:
                    if LEAST_WEIGHT < (weight := weights[fact] * factor) < MOST_WEIGHT:
                        weights[fact] = weight
        self._memory.add(symbol)
        self._forecast = None

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The `top` likeliest next symbols with their probabilities, or all that are remembered.

        What all of them leave of 1 is the chance of a symbol that is new, or long forgotten.
        """
        evidence, chances = self._foresee()
        listed = dict(zip(evidence.candidates, chances, strict=False))
        best = likeliest(listed, top)
        if not evidence.rare_count:
            return best
        # The rare symbols come by falling probability, so few of them need be looked at.
        floor = best[-1][1] if best and len(best) == top else 0.0
        room = len(listed) + (self.max_symbols if top is None else top)
        share = chances[-2] / evidence.rare_count
        for word in islice(self._memory.vocabulary.ranked, FREQUENT, None):
            if share * word.count <= floor or len(listed) == room:
                break
            listed.setdefault(word.symbol, share * word.count)
        return likeliest(listed, top) if len(listed) > len(evidence.candidates) else best

    def probability(self, symbol: Symbol) -> float:
        """What `predict()` gives to `symbol`, or 0 if it is not listed, without making the list."""
        evidence, chances = self._foresee()
        if symbol in evidence.candidates:
            return chances[list(evidence.candidates).index(symbol)]
        word = self._memory.vocabulary.words.get(symbol)
        return chances[-2] / evidence.rare_count * word.count if word else 0.0

    @property
    def _saved_version(self) -> int:
        """A model that was saved as version 1 has no weights for hints, and goes on without."""
        return 1 if len(self._weights) == WEIGHTS else 2

    def _spent(self) -> float:
        """The sum of all that `predict()` gives."""
        return fsum(self._foresee()[1][:-1])

    def _foresee(self) -> tuple[Evidence[Symbol], list[float]]:
        """The evidence about the next event, and the chance of each of its outcomes."""
        if self._forecast is None:
            weights = self._weights
            evidence = (Evidence if self._saved_version == 1 else HintedEvidence)(self._memory)
            odds = []
            for facts in evidence.facts:
                product = 1.0
                for fact in facts:
                    product *= weights[fact]
                odds.append(product)
            odds[-2] *= evidence.rare_count
            total = fsum(odds) * MARGIN
            self._forecast = evidence, [each / total for each in odds]
        return self._forecast
