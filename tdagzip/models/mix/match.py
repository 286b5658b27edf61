"""Predicts that the text goes on as it did the last time. The twin of _native/mix_match.h.

Hashed contexts see only a few bytes back. The match model finds an earlier place where the text
ended as it does now, and bets on the byte that came next there. It learns how often such bets
fail, and it stays with a match through a few misses, as a table's rows differ in a few places.
"""

from bisect import bisect_right
from collections import defaultdict
from typing import NamedTuple

from tdagzip.models.mix.facts import Facts
from tdagzip.models.mix.integers import HASH_A, HASH_B, HASH_C, MASK_32, MASK_64, top_bits
from tdagzip.models.mix.recipe import Recipe

VERIFIED = 16  # How many bytes of a candidate are compared.
LONGEST_MATCH = 64
LENGTH_STEPS = (1, 3, 6, 10, 16, 28, 64)  # A grade is the number of steps reached.
MISS_STEPS = (1, 2, 5)
RUNS = 32  # A streak is RUNS * (the kind of run that the last miss ended) + (hits since).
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


class Finder:
    """Remembers where each hash of the last 64 / `shift` bytes was last seen.

    It answers two bytes late, which gives the C twin time to fetch from memory.
    """

    def __init__(self, shift: int, bits: int) -> None:
        self._shift = shift
        self._bits = bits
        # A finder that hashes more than VERIFIED bytes vouches for more than was compared.
        self.reach = 2 * VERIFIED if shift < 4 else VERIFIED
        self._positions: dict[int, int] = {}
        self._hash = self._slot = self._candidate = 0

    def observe(self, position: int, byte: int) -> int:
        """Take in the byte at `position`, and return where the next byte may have been before."""
        pointer = self._candidate + 2
        self._candidate = self._positions.get(self._slot, 0)
        self._positions[self._slot] = position
        self._hash = ((self._hash << self._shift) + (byte + 1) * HASH_C) & MASK_64
        self._slot = top_bits(self._hash * HASH_B, self._bits)
        return pointer


class Match:
    """The earlier place that the text is following, and how well such places have predicted."""

    def __init__(self, recipe: Recipe, facts: Facts) -> None:
        self._recipe = recipe
        self._facts = facts
        self._pointer = 0  # 0 if there is no match.
        self._length = 0
        self._misses = 0  # A bit for each of the last 32 bets.
        self._finders = [
            Finder(shift, recipe.finder_bits) for shift in reversed(recipe.finder_shifts) if shift
        ]
        self._streaks: defaultdict[int, int] = defaultdict(int)
        self._odds: dict[tuple[int, int, int], Odds] = {}

    def length_grade(self) -> int:
        return bisect_right(LENGTH_STEPS, self._length)

    def place_bet(self) -> Bet | None:
        """Predict the next byte, if there is a match.

        The odds depend on the match's length and misses, and on the streak: how earlier bets on
        this byte fared after the same `gate_order` bytes.
        """
        if not self._pointer:
            return None
        predicted = self._facts.text[self._pointer]
        context = (self._facts.history << 8 | predicted) % 256 ** (self._recipe.gate_order + 1)
        slot = top_bits(context * HASH_A, self._recipe.gate_bits)
        streak, length_grade = self._streaks[slot], self.length_grade()
        kind = (length_grade, bisect_right(MISS_STEPS, self._misses.bit_count()), streak)
        if kind not in self._odds:
            self._odds[kind] = Odds(CERTAIN_MISS // (2 + streak % RUNS // 2 + length_grade))
        return Bet(predicted, slot, self._odds[kind])

    def settle(self, bet: Bet, hit: bool) -> None:
        """Learn from the bet's outcome, and move along the match or give it up."""
        bet.odds.learn(hit)
        self._streaks[bet.streak_slot] = next_streak(self._streaks[bet.streak_slot], hit)
        self._misses = (self._misses << 1 | (not hit)) & MASK_32
        self._length = min(self._length + 1, LONGEST_MATCH) if hit else 0
        self._pointer += 1
        if self._misses.bit_count() > self._recipe.most_misses:
            self._pointer = 0

    def observe(self) -> None:
        """Switch to a longer match if a finder has one. Call after `Facts.observe`."""
        text = self._facts.text
        for finder in self._finders:
            pointer = finder.observe(len(text) - 1, text[-1])
            if self._length >= finder.reach or pointer < VERIFIED:
                continue
            length = 0
            while length < VERIFIED and text[pointer - 1 - length] == text[-1 - length]:
                length += 1
            if length == VERIFIED:
                length = finder.reach
            if length > self._length and length >= self._recipe.shortest_match:
                self._pointer, self._length, self._misses = pointer, length, 0
