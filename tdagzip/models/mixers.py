"""Logistic mixing, as in lpaq, for a model that codes one binary decision at a time.

Each context selects a row of counters, which has one for each decision. Their probabilities are
stretched to logits, added with weights that learn, and squashed. The twin is models/mixers.h.

models/mix/mixer.py cannot serve in its place. That one works in saturating 16-bit lanes, so that a
vector holds all the decisions of a nibble, and it rounds differently.
"""

from bisect import bisect_left
from collections import defaultdict

from tdagzip.models import counters
from tdagzip.models.integers import clamp

DECISIONS, MOST_CONTEXTS = 64, 5
FLAGS = 2  # The first decisions mix fewer contexts, so each input starts with more weight.
_FLAG_WEIGHT, _FIRST_WEIGHT = 40000, 15000
_CERTAIN = 1 << 15
_LIMIT = 2047  # Of a logit, which counts 192nds of a nat.
_PRIOR = 4  # Of the counters.


def _squashes() -> list[int]:
    """The logistic function from -_LIMIT to _LIMIT."""
    upper, odds_against = [], 1 << 32
    for _ in range(_LIMIT + 1):
        upper.append((_CERTAIN << 32) // ((1 << 32) + odds_against))
        odds_against -= odds_against // 192
    return [_CERTAIN - probability for probability in upper[:0:-1]] + upper


_SQUASH = _squashes()
_STRETCH = [bisect_left(_SQUASH, 8 * i + 4) - _LIMIT for i in range(4096)]  # Its inverse.


class Mixer:
    """Call `select`, and then `predict` and `update` for each decision. It has 2^`bits` rows."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._counters: dict[tuple[int, int], int] = defaultdict(lambda: counters.EVEN)
        self._weights = [
            [_FLAG_WEIGHT if decision < FLAGS else _FIRST_WEIGHT] * MOST_CONTEXTS
            for decision in range(DECISIONS)
        ]
        self._rows: list[int] = []
        self._seen: list[int] = []
        self._inputs: list[int] = []
        self._probability = 0

    def select(self, *contexts: tuple[int, ...]) -> None:
        """Pick a row for each context. Contexts that hash alike share one."""
        self._rows = []
        for context in contexts:
            key = 0
            for part in context:
                key = (key + part + 1) * 0x9E3779B1 % (1 << 32)
            self._rows.append(key >> 32 - self._bits)

    def predict(self, decision: int) -> int:
        """The probability of a 1, out of 2^15."""
        self._seen = [self._counters[row, decision] for row in self._rows]
        if len(self._seen) == 1:
            return counters.probability(self._seen[0])
        self._inputs = [_STRETCH[counter >> 32 - 12] for counter in self._seen]
        pairs = zip(self._inputs, self._weights[decision], strict=False)
        total = sum(value * weight for value, weight in pairs)
        self._probability = _SQUASH[clamp(total >> 16, -_LIMIT, _LIMIT) + _LIMIT]
        return self._probability

    def update(self, decision: int, bit: int) -> None:
        """Learn from the bit that came."""
        if len(self._seen) > 1:
            error = bit * _CERTAIN - self._probability
            for i, value in enumerate(self._inputs):
                self._weights[decision][i] += value * error + (1 << 13) >> 14
        for row, counter in zip(self._rows, self._seen, strict=True):
            self._counters[row, decision] = counters.updated(counter, bit, _PRIOR)
