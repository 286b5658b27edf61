"""The match model: the text will go on as it did last time. The twin of models/mix/match.h.

Hashed contexts see only a few bytes back. The match model finds another place where the text ended
as it does now, and predicts the byte that came next there. state_map.py says how far to trust that.
It stays with a match through a few misses, as a table's rows differ in a few places.

Two finders propose places, each by a hash of the last few bytes. The short one finds a match soon,
and the long one finds a better one. They see only the bytes that were spelled: what passed the gate
is a repeat, whose first copy they know already.
"""

from bisect import bisect_right
from typing import NamedTuple

from tdagzip.models.mix.integers import HASH_A, HASH_B, MASK_32, MASK_64, newest_bytes, top_bits
from tdagzip.models.mix.recipe import Recipe
from tdagzip.models.mix.state_map import Prediction, StateMap
from tdagzip.models.mix.text import Text

VERIFIED = 16  # How many bytes of a candidate are compared.
LONGEST_MATCH = 64
LENGTH_STEPS = (1, 3, 6, 10, 16, 28, 64)  # A grade is the number of steps reached.
MISS_STEPS = (1, 2, 5)


class Probe(NamedTuple):
    """Where a finder will look."""

    slot: int
    reach: int  # The length that it grants to a candidate whose VERIFIED bytes all agree.


class Finders:
    """One table, for both finders and all cursors, of the position that last followed each hash."""

    def __init__(self, recipe: Recipe, text: Text) -> None:
        self._recipe = recipe
        self._text = text
        self._positions: dict[int, int] = {}

    def probe(self, history: int, position: int) -> list[Probe]:
        """Choose slots before the byte at `position` is spelled, so C has time to fetch them."""
        recipe, probes = self._recipe, []
        if recipe.long_order:
            older = newest_bytes(self._text.eight_before(position - 8), recipe.long_order - 8)
            oldest = newest_bytes(self._text.eight_before(position - 16), recipe.long_order - 16)
            stirred = (history * HASH_A + older) & MASK_64
            stirred = (stirred ^ stirred >> 32) * HASH_A + oldest
            probes.append(Probe(top_bits(stirred * HASH_B, recipe.finder_bits), 2 * VERIFIED))
        if recipe.short_order:
            recent = newest_bytes(history, recipe.short_order)
            probes.append(Probe(top_bits(recent * HASH_A, recipe.finder_bits), VERIFIED))
        return probes

    def search(self, probes: list[Probe], history: int, position: int) -> list[tuple[int, int]]:
        """Each candidate's distance and length, now that `history` ends at `position`."""
        found = []
        for slot, reach in probes:
            if (candidate := self._positions.get(slot)) is not None:
                length = self._agreement(candidate, history, position)
                found.append((position - candidate, reach if length == VERIFIED else length))
        for slot, _ in probes:
            self._positions[slot] = position
        return found

    def _agreement(self, candidate: int, history: int, position: int) -> int:
        """How many bytes, up to VERIFIED, are the same back from both places."""
        ours = self._text.read(position - 15, position - 7) + history.to_bytes(8, "big")
        theirs = self._text.read(candidate - 15, candidate + 1)
        length = 0
        while length < VERIFIED and ours[-1 - length] == theirs[-1 - length]:
            length += 1
        return length


class Match:
    """The place that one cursor is following, and how well that has gone."""

    def __init__(self, recipe: Recipe, text: Text, state_map: StateMap) -> None:
        self._recipe = recipe
        self._text = text
        self._state_map = state_map
        # 0 if there is no match, and negative if it is in a chunk further on.
        self._distance = 0
        self._length = 0
        self._misses = 0  # A bit for each of the last 32 predictions.

    def length_grade(self) -> int:
        return bisect_right(LENGTH_STEPS, self._length)

    def predict(self, history: int, position: int) -> Prediction | None:
        """Predict the byte at `position`, if there is a match."""
        if not self._distance:
            return None
        predicted = self._text[position - self._distance]
        miss_grade = bisect_right(MISS_STEPS, self._misses.bit_count())
        return self._state_map.predict(history, predicted, self.length_grade(), miss_grade)

    def update(self, prediction: Prediction, hit: bool) -> None:
        """Learn from the outcome, and give the match up if it misses too often."""
        self._state_map.update(prediction, hit)
        self._misses = (self._misses << 1 | (not hit)) & MASK_32
        self._length = min(self._length + 1, LONGEST_MATCH) if hit else 0
        if self._misses.bit_count() > self._recipe.most_misses:
            self._distance = 0

    def consider(self, distance: int, length: int) -> None:
        """Switch to a candidate if it is longer."""
        if length > self._length and length >= self._recipe.shortest_match:
            self._distance, self._length, self._misses = distance, length, 0
