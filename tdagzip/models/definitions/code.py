"""An intermediate code (section II): definitions, a comma, then the text written with them."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from tdagzip.models.definitions.weights import COMMA, NOTHING, Pair, Weights

Letter = TypeVar("Letter", bound=Hashable)


def expand(symbol: int, letters: int, definitions: Sequence[Pair]) -> Iterator[int]:
    """The letters that `symbol` stands for. Definitions may nest too deeply for recursion."""
    waiting = [symbol]
    while waiting:
        symbol = waiting.pop()
        while symbol >= letters:
            symbol, right = definitions[symbol - letters]
            waiting.append(right)
        yield symbol


@dataclass(frozen=True)
class Code(Generic[Letter]):
    """Symbol n is `alphabet[n]`, and the symbols after the alphabet's are the definitions."""

    alphabet: Sequence[Letter]
    definitions: Sequence[Pair]
    body: Sequence[int]
    gains: Sequence[float] = ()  # The bits that each definition promised when it was chosen.

    def phrase(self, symbol: int) -> list[Letter]:
        """The letters that `symbol` stands for."""
        return [self.alphabet[n] for n in expand(symbol, len(self.alphabet), self.definitions)]

    def text(self) -> list[Letter]:
        """The sequence that this is a code for."""
        return [letter for symbol in self.body for letter in self.phrase(symbol)]

    def probabilities(self, forbid: bool = True) -> Iterator[Fraction]:
        """The probability of each symbol in turn, the comma included."""
        weights = Weights(len(self.alphabet), forbid)
        for left, right in self.definitions:
            yield weights.probability(left, NOTHING, comma_is_legal=True)
            weights.count(left)
            yield weights.probability(right, left)
            weights.count(right)
            weights.define(left, right)
        yield weights.probability(COMMA, NOTHING, comma_is_legal=True)
        previous = NOTHING
        for symbol in self.body:
            yield weights.probability(symbol, previous)
            weights.count(symbol)
            previous = symbol

    def probability(self, forbid: bool = True) -> Fraction:
        """The code's a priori probability, exactly. For a long code, `bits` is much quicker."""
        return math.prod(self.probabilities(forbid), start=Fraction(1))

    def bits(self, forbid: bool = True) -> float:
        """-log2 of the probability: what an ideal coder would spend."""
        return math.fsum(-math.log2(p) if p else math.inf for p in self.probabilities(forbid))
