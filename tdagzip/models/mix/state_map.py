"""How likely a match is to predict wrongly. With match.py, the twin of models/mix/match.h.

Three things sort bets into kinds: the match's length, its recent misses, and the streak, which is
how earlier bets on this byte fared after the same `gate_order` bytes. Each kind learns its odds.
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
    odds = miss >> 5
    length = odds.bit_length()
    if length < 5:
        return 13 + (length < 4)
    return 22 - 2 * length - (odds >> (length - 2) & 1)


def next_streak(streak: int, hit: bool) -> int:
    run = streak % RUNS
    if hit:
        return streak + (run < RUNS - 1)
    return RUNS * (1 + (run >= 2) + (run >= 12))


class Odds:
    """How often one kind of bet fails: an average that moves less with each bet, down to 1/256."""

    def __init__(self, guess: int) -> None:
        self._miss = guess
        self._count = 0

    def miss_probability(self) -> int:
        return self._miss >> 9 | 1

    def learn(self, hit: bool) -> None:
        target = 0 if hit else CERTAIN_MISS
        self._miss += (target - self._miss) >> min(8, (self._count + 2).bit_length())
        self._count += 1


class Bet(NamedTuple):
    """A predicted byte, and where its outcome will be recorded."""

    predicted: int
    streak_slot: int
    odds: Odds


class Bets:
    """What all cursors have learned from their bets."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._streaks: defaultdict[int, int] = defaultdict(int)
        self._odds: dict[tuple[int, int, int], Odds] = {}

    def place(self, history: int, predicted: int, length_grade: int, miss_grade: int) -> Bet:
        """Bet that `predicted` follows `history`."""
        slot = self._streak_slot(history, predicted)
        streak = self._streaks[slot]
        kind = (length_grade, miss_grade, streak)
        if kind not in self._odds:
            self._odds[kind] = Odds(CERTAIN_MISS // (2 + streak % RUNS // 2 + length_grade))
        return Bet(predicted, slot, self._odds[kind])

    def settle(self, bet: Bet, hit: bool) -> None:
        bet.odds.learn(hit)
        self._streaks[bet.streak_slot] = next_streak(self._streaks[bet.streak_slot], hit)

    def _streak_slot(self, history: int, predicted: int) -> int:
        """The bytes before the last choose the line, so that C can fetch it a byte ahead."""
        order = self._recipe.gate_order
        earlier = newest_bytes(history >> 8, order - 1)
        line = top_bits(earlier * HASH_A, self._recipe.gate_bits - LINE_BITS)
        latest = newest_bytes(history << 8 | predicted, order + 1)
        return line << LINE_BITS | (latest * HASH_C & MASK_32) >> (32 - LINE_BITS)
