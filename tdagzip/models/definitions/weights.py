"""The probability of a code's next symbol (section III). The twin of methods/definitions/codec.c.

Symbols are numbers: first the letters of the alphabet, then the definitions as they are made. A
symbol weighs 1 for existing and 1 for each time it was written. Its probability is its share of the
weight of all the symbols that are legal at that point.
"""

from bisect import insort
from collections.abc import Sequence
from fractions import Fraction

Pair = tuple[int, int]

COMMA = -1  # Ends the definitions. It weighs 1, and is legal only where a definition could start.
NOTHING = -2  # What comes before the first symbol of a definition, or of the body.


class Weights:
    """What the reader of a code knows so far."""

    def __init__(self, letters: int, forbid: bool = True) -> None:
        self.weights = [1] * letters
        self.total = letters
        self.forbid = forbid
        self._forbidden: dict[int, list[int]] = {}

    def add_symbol(self) -> int:
        """Make one more symbol legal, and return it."""
        self.weights.append(0)
        self.count(len(self.weights) - 1)
        return len(self.weights) - 1

    def define(self, left: int, right: int) -> int:
        """Return a new symbol for the pair. Nobody would spell the pair out from now on."""
        if self.forbid:
            insort(self._forbidden.setdefault(left, []), right)
        return self.add_symbol()

    def count(self, symbol: int, times: int = 1) -> None:
        """Note that `symbol` was written, or with -1 that it was taken back."""
        self.weights[symbol] += times
        self.total += times

    def forbidden(self, previous: int) -> Sequence[int]:
        """The symbols that cannot follow `previous`, in rising order."""
        return self._forbidden.get(previous, ())

    def legal_total(self, previous: int) -> int:
        """The weight of the symbols that can follow `previous`. The newest symbol always can."""
        return self.total - sum(self.weights[symbol] for symbol in self.forbidden(previous))

    def probability(self, symbol: int, previous: int, comma_is_legal: bool = False) -> Fraction:
        """The probability that `symbol` comes next."""
        if symbol == COMMA:
            weight = int(comma_is_legal)
        else:
            weight = 0 if symbol in self.forbidden(previous) else self.weights[symbol]
        return Fraction(weight, self.legal_total(previous) + comma_is_legal)
