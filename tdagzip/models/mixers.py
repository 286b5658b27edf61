"""Gives the probability that the answer to a question is yes.

Each context picks a row of counters, which has one for each question. The counters' opinions are
added as logarithms of odds, with weights that learn. The twin is models/mixers.h.
"""

from bisect import bisect_left
from collections import defaultdict

from tdagzip.models.integers import clamp

QUESTIONS, MOST_CONTEXTS = 64, 5
CERTAIN = 1 << 15

_LIMIT = 2047  # Of a logarithm of odds, which counts 192nds of a nat.
_COUNTER_BITS, _MOST_COUNT = 22, 1023
FIRST_MAGNITUDE = 2  # The questions before this one mix fewer contexts, so each weighs more.


def _squashes() -> list[int]:
    """The logistic function from -_LIMIT to _LIMIT."""
    upper, odds_against = [], 1 << 32
    for _ in range(_LIMIT + 1):
        upper.append((CERTAIN << 32) // ((1 << 32) + odds_against))
        odds_against -= odds_against // 192
    return [CERTAIN - probability for probability in upper[:0:-1]] + upper


_SQUASH = _squashes()
_STRETCH = [bisect_left(_SQUASH, 8 * i + 4) - _LIMIT for i in range(4096)]  # Its inverse.


def row_bits(count: int, mixed: int) -> int:
    """The logarithm of the count of rows for `count` numbers."""
    return clamp(count.bit_length() - 2, 9, 13 if mixed else 11)


class Mixer:
    """Call `choose`, and then `predict` and `update` for each question."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        # By row and question: a probability and a count.
        self._counters: dict[tuple[int, int], tuple[int, int]]
        self._counters = defaultdict(lambda: (1 << _COUNTER_BITS - 1, 0))
        self._weights = [
            [40000 if question < FIRST_MAGNITUDE else 15000] * MOST_CONTEXTS
            for question in range(QUESTIONS)
        ]
        self._rows: list[int] = []
        self._seen: list[tuple[int, int]] = []
        self._inputs: list[int] = []
        self._probability = 0

    def choose(self, *contexts: tuple[int, ...]) -> None:
        """Pick a row for each context. Contexts that hash alike share one."""
        self._rows = []
        for context in contexts:
            key = 0
            for part in context:
                key = (key + part + 1) * 0x9E3779B1 % (1 << 32)
            self._rows.append(key >> 32 - self._bits)

    def predict(self, question: int) -> int:
        """The probability of a yes, out of CERTAIN."""
        self._seen = [self._counters[row, question] for row in self._rows]
        if len(self._seen) == 1:
            return self._seen[0][0] >> _COUNTER_BITS - 15 | 1
        self._inputs = [_STRETCH[chance >> _COUNTER_BITS - 12] for chance, _ in self._seen]
        pairs = zip(self._inputs, self._weights[question], strict=False)
        total = sum(value * weight for value, weight in pairs)
        self._probability = _SQUASH[clamp(total >> 16, -_LIMIT, _LIMIT) + _LIMIT]
        return self._probability

    def update(self, question: int, answer: int) -> None:
        """Learn from the answer."""
        if len(self._seen) > 1:
            error = answer * CERTAIN - self._probability
            for i, value in enumerate(self._inputs):
                self._weights[question][i] += value * error + (1 << 13) >> 14
        target = answer * ((1 << _COUNTER_BITS) - 1)
        for row, (chance, count) in zip(self._rows, self._seen, strict=True):
            chance += (target - chance) * (65536 // (count + 2)) >> 16
            self._counters[row, question] = chance, min(count + 1, _MOST_COUNT)
