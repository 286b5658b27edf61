"""The predictor: a softmax over the evidence, whose weights go on learning."""

from __future__ import annotations

from itertools import islice
from math import exp, fsum
from typing import Generic

from tdagzip.models import arguments
from tdagzip.models.predictor.evidence import Evidence
from tdagzip.models.predictor.memory import Memory
from tdagzip.models.predictor.start import starting_weights
from tdagzip.models.trie import Symbol, likeliest

SMALL_ERROR = 0.02  # Smaller errors teach little, and skipping them saves most of the updates.
LEAST_SCORE = -40.0  # Below the best. No outcome is ever thought impossible.


class Predictor(Generic[Symbol]):
    """Predicts the next of any hashable symbols. It learns which contexts to trust, and forgets.

    >>> model = Predictor()
    >>> for command in ["edit", "make", "run"] * 5 + ["edit"]:
    ...     model.observe(command)
    >>> model.predict(top=1)[0][0]
    'make'

    Args:
        learning_rate: How fast the weights adapt, from 0 (not at all) to 1.
        max_symbols: The most symbols in the vocabulary. The rarest are dropped.
        max_contexts: The most contexts of each kind. The least recently seen is dropped.
    """

    def __init__(
        self, *, learning_rate: float = 0.005, max_symbols: int = 16_384, max_contexts: int = 16_384
    ) -> None:
        self.learning_rate = arguments.probability("learning_rate", learning_rate)
        self.max_symbols = arguments.whole("max_symbols", max_symbols)
        self.max_contexts = arguments.whole("max_contexts", max_contexts)
        self._memory: Memory[Symbol] = Memory(self.max_symbols, self.max_contexts)
        self._weights = starting_weights()
        self._forecast: tuple[Evidence[Symbol], list[float]] | None = None

    def observe(self, symbol: Symbol) -> None:
        """Learn that `symbol` came next."""
        hash(symbol)  # Refuse an unhashable one before anything changes.
        evidence, chances = self._foresee()
        came = evidence.facts_of(symbol, self._memory)
        weights = self._weights
        # One step down the gradient of the event's cost in bits.
        for facts, chance in zip(evidence.facts, chances, strict=True):
            error = (facts is came) - chance
            if abs(error) > SMALL_ERROR:
                step = self.learning_rate * error
                for fact in facts:
                    weights[fact] += step
        self._memory.add(symbol)
        self._forecast = None

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The `top` likeliest next symbols with their probabilities, or all that are remembered.

        What all of them leave of 1 is the chance of a symbol that is new, or long forgotten.
        """
        evidence, chances = self._foresee()
        listed = dict(zip(evidence.candidates, chances, strict=False))
        if rest := evidence.priors[-2]:
            vocabulary, share = self._memory.vocabulary, chances[-2] / rest
            rare = (
                (symbol, share * count)
                for symbol, count in zip(vocabulary.symbols, vocabulary.counts, strict=True)
                if symbol not in evidence.candidates
            )
            listed.update(islice(rare, None if top is None else max(0, min(top, rest))))
        return likeliest(listed, top)

    def probability(self, symbol: Symbol) -> float:
        """What `predict()` gives to `symbol`, or 0 if it is not listed, without making the list."""
        evidence, chances = self._foresee()
        vocabulary = self._memory.vocabulary
        if symbol in evidence.candidates:
            return chances[list(evidence.candidates).index(symbol)]
        if symbol in vocabulary.ranks:
            return chances[-2] / evidence.priors[-2] * vocabulary.counts[vocabulary.ranks[symbol]]
        return 0.0

    def _foresee(self) -> tuple[Evidence[Symbol], list[float]]:
        """The evidence about the next event, and the chance of each of its outcomes."""
        if self._forecast is None:
            evidence, weights = Evidence(self._memory), self._weights
            scores = []
            for facts in evidence.facts:
                score = 0.0
                for fact in facts:  # Not `sum`, whose rounding depends on Python's version.
                    score += weights[fact]
                scores.append(score)
            best = max(scores)
            odds = [
                prior * exp(max(score - best, LEAST_SCORE))
                for prior, score in zip(evidence.priors, scores, strict=True)
            ]
            total = fsum(odds)
            self._forecast = evidence, [each / total for each in odds]
        return self._forecast
