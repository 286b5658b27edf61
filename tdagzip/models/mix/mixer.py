"""Logistic mixing of the inputs into one probability. Its twin is in models/mix/step.h.

The inputs are logits: stretch(p) = log2(p / (1 - p)). In that form evidence adds up, and an input
that has no idea adds nothing. The mixer takes their weighted sum, and `squash`, the inverse of
stretch, turns it back into a probability. After each bit, every weight moves by its input times the
error, which is gradient descent on the number of bits written.

How far an input deserves trust varies, so its weight comes from several weight sets: one selected
by its own hit history, one by the order state (step.py), and one by each of the recipe's selectors.
paq gives each set a mixer and mixes those again. Here the sets are added, so one mixer does.
"""

from collections import defaultdict

from tdagzip.models.mix.integers import HALF, saturate, scale
from tdagzip.models.mix.nodes import LANES
from tdagzip.models.mix.recipe import Recipe
from tdagzip.models.mix.start import BY_HITS

LOGIT_SHIFT = 10  # A mixed logit counts 1024ths of a bit.
LARGEST_LOGIT = (15 << LOGIT_SHIFT) - 1  # So that no probability reaches 0 or 1.
RATE_PERIOD = 64  # Steps between changes of the learning rate.

# 32768 / (1 + 2^bits), rounded: the unlikely bit's probability at each whole logit.
SQUASH_POINTS = [(65536 // (1 + (1 << bits)) + 1) // 2 for bits in range(16)]

Weights = list[int]  # One for each lane.


def squash(logit: int) -> int:
    """The probability of a 1, from 1 to 32767: straight lines between the SQUASH_POINTS."""
    bits, fraction = divmod(min(abs(logit), LARGEST_LOGIT), 1 << LOGIT_SHIFT)
    drop = scale(fraction << (15 - LOGIT_SHIFT), SQUASH_POINTS[bits] - SQUASH_POINTS[bits + 1])
    lead = HALF - SQUASH_POINTS[bits] + drop
    return HALF + lead if logit >= 0 else HALF - lead


class Mixer:
    """For each step, call `select` once, then `predict` and `learn` for each lane on the path."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._by_hits = self._weight_sets(recipe.first_weight)
        self._by_order = self._weight_sets(0)
        self._by_selectors = [self._weight_sets(0) for _ in recipe.selectors]
        if start := recipe.start:
            tables = self._by_hits, self._by_order, *self._by_selectors
            for table, sets in enumerate(tables, BY_HITS):
                for number, chosen, weights in start.rows_for(table, len(recipe.contexts) + 1):
                    sets[number, chosen] = weights
        self._selected: list[list[Weights]] = []  # For each input, the sets that add up.
        self._steps = 0
        self._learning_rate = 0

    @staticmethod
    def _weight_sets(first_weight: int) -> defaultdict[tuple[int, int], Weights]:
        return defaultdict(lambda: [first_weight] * LANES)

    def select(self, hit_histories: list[int], order_state: int, choices: list[int]) -> None:
        """Start a step: choose each input's weights, and let the learning rate decay."""
        recipe = self._recipe
        self._selected = []
        for number, hits in enumerate(hit_histories):
            sets = [self._by_hits[number, hits], self._by_order[number, order_state]]
            for by_selector, choice in zip(self._by_selectors, choices, strict=True):
                sets.append(by_selector[number, choice])
            self._selected.append(sets)

        age = self._steps // RATE_PERIOD
        extra_rate = recipe.extra_rate * recipe.half_life // (recipe.half_life + age)
        self._learning_rate = recipe.final_rate + extra_rate
        self._steps += 1

    def predict(self, lane: int, stretched: list[int]) -> int:
        """The probability of a 1 at `lane`. Sums saturate at each addition, so order matters."""
        logit = 0
        for value, sets in zip(stretched, self._selected, strict=True):
            weight = 0
            for weights in sets:
                weight = saturate(weight + weights[lane])
            logit = saturate(logit + scale(value, weight))
        return squash(logit)

    def learn(self, lane: int, stretched: list[int], residual: int) -> None:
        """Favour the inputs that were right. `residual` is the bit less its probability."""
        error = scale(residual, self._learning_rate)
        for value, sets in zip(stretched, self._selected, strict=True):
            change = scale(value, error)
            for weights in sets:
                weights[lane] = saturate(weights[lane] + change)
