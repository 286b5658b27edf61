"""The test that Solomonoff calls most important: definitions against digrams and trigrams."""

import math
from collections import Counter, defaultdict

from tdagzip import Definitions
from tdagzip.apps.lab.scoring import accuracy
from tdagzip.models.definitions.climb import climb
from tdagzip.models.trie import likeliest

LONGEST = 20_000  # Letters. The climb is in Python here.
ORDERS = {"letters": 0, "digrams": 1, "trigrams": 2}


class NGrams:
    """Counts what follows each `order` letters. As in his code, a letter weighs 1 at the start."""

    def __init__(self, order: int) -> None:
        self._order, self._context = order, ""
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def observe(self, letter: str) -> None:
        self._counts[self._context][letter] += 1
        self._context = (self._context + letter)[-self._order :] if self._order else ""

    def predict(self, top: int | None = None) -> list[tuple[str, float]]:
        counts = self._counts[self._context]
        return [(letter, count / counts.total()) for letter, count in likeliest(counts, top)]

    def bits(self, text: str) -> float:
        """The length of the code for `text`, which is learned on the way."""
        letters, bits = len(set(text)), 0.0
        for letter in text:
            counts = self._counts[self._context]
            bits += math.log2((counts.total() + letters) / (counts[letter] + 1))
            self.observe(letter)
        return bits


def run(text: str) -> dict[str, tuple[float, float]]:
    """Each method's bits a letter, and its accuracy on the last quarter."""
    cut = 3 * len(text) // 4
    scores = {
        name: (NGrams(order).bits(text), accuracy(NGrams(order), text[:cut], text[cut:]))
        for name, order in ORDERS.items()
    }
    scores["definitions"] = climb(text).bits(), accuracy(Definitions(), text[:cut], text[cut:])
    return {name: (bits / len(text), right) for name, (bits, right) in scores.items()}
