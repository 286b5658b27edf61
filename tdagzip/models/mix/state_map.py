"""How likely a match is to predict wrongly. With match.py, the twin of models/mix/match.h.

As in lpaq's StateMap, a small state chooses a counter, which learns the probability. The state is
the match's length, its recent misses, and the streak: how earlier predictions of this byte fared
after the same `gate_order` bytes.
"""

from collections import defaultdict
from typing import NamedTuple

from tdagzip.models.mix.integers import HASH_A, HASH_C, MASK_32, newest_bytes, top_bits
from tdagzip.models.mix.recipe import Recipe

RUNS = 32  # A streak is RUNS * (the kind of run that the last miss ended) + (hits since).
LINE_BITS = 6  # 64 streaks fill a cache line.
CERTAIN_MISS = (1 << 24) - 1

NO_MATCH = 0  # The confidences run from 1 to 14 between these two.
MISSED = 15  # The gate has already told the decoder that the prediction is wrong.


def confidence_of(miss: int) -> int:
    """Grade a probability of a miss from 1 (likely) to 14, two grades to each halving."""
    coarse = miss >> 5
    length = coarse.bit_length()
    if length < 5:
        return 13 + (length < 4)
    return 22 - 2 * length - (coarse >> (length - 2) & 1)


def next_streak(streak: int, hit: bool) -> int:
    run = streak % RUNS
    if hit:
        return streak + (run < RUNS - 1)
    return RUNS * (1 + (run >= 2) + (run >= 12))


class Counter:
    """The probability of a miss in one state. Its rate falls with each update, down to 1/256."""

    def __init__(self, guess: int) -> None:
        self._miss = guess
        self._count = 0

    def miss_probability(self) -> int:
        return self._miss >> 9 | 1

    def learn(self, hit: bool) -> None:
        target = 0 if hit else CERTAIN_MISS
        self._miss += (target - self._miss) >> min(8, (self._count + 2).bit_length())
        self._count += 1


class Prediction(NamedTuple):
    """A predicted byte, and where its outcome will be recorded."""

    predicted: int
    streak_slot: int
    counter: Counter


class StateMap:
    """A counter for each state of a match. All cursors share it."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._streaks: defaultdict[int, int] = defaultdict(int)
        self._counters: dict[tuple[int, int, int], Counter] = {}

    def predict(
        self, history: int, predicted: int, length_grade: int, miss_grade: int
    ) -> Prediction:
        """Predict that `predicted` follows `history`."""
        slot = self._streak_slot(history, predicted)
        streak = self._streaks[slot]
        state = (length_grade, miss_grade, streak)
        if state not in self._counters:
            self._counters[state] = Counter(CERTAIN_MISS // (2 + streak % RUNS // 2 + length_grade))
        return Prediction(predicted, slot, self._counters[state])

    def update(self, prediction: Prediction, hit: bool) -> None:
        prediction.counter.learn(hit)
        slot = prediction.streak_slot
        self._streaks[slot] = next_streak(self._streaks[slot], hit)

    def _streak_slot(self, history: int, predicted: int) -> int:
        """The bytes before the last choose the line, so that C can fetch it a byte ahead."""
        order = self._recipe.gate_order
        earlier = newest_bytes(history >> 8, order - 1)
        line = top_bits(earlier * HASH_A, self._recipe.gate_bits - LINE_BITS)
        latest = newest_bytes(history << 8 | predicted, order + 1)
        return line << LINE_BITS | (latest * HASH_C & MASK_32) >> (32 - LINE_BITS)
