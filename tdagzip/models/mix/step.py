"""One step codes one symbol of 16 values. The twin of `step` in models/mix/step.h.

Each context's counters predict (nodes.py), the mixer weighs them (mixer.py), the range coder codes
the symbol's four bits, and all learn from the outcome.
"""

from typing import NamedTuple

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.models.mix.integers import HASH_A, ONE, top_bits
from tdagzip.models.mix.mixer import Mixer
from tdagzip.models.mix.nodes import LANES, Decision, Input, Nodes
from tdagzip.models.mix.recipe import Recipe
from tdagzip.models.mix.spelling import NO_SYMBOL, STAGE_LOW_NIBBLE
from tdagzip.models.mix.state_map import NO_MATCH

CONFIDENCES = 16
ABSENCES = 8
SELECTOR_BITS = 12


class Lookup(NamedTuple):
    """What is known before a step: the hashes of its contexts, and how sure the match model is."""

    hashes: list[int]
    selectors: list[int]
    confidence: int

    def for_next(self, stage: int) -> "Lookup":
        """The same for a later step of the same byte. A context has a node for each stage."""
        salt = stage * HASH_A
        hashes, selectors = ([old + salt for old in part] for part in (self.hashes, self.selectors))
        return Lookup(hashes, selectors, self.confidence)


class Steps:
    """The nodes and weights, which all cursors share."""

    def __init__(self, recipe: Recipe) -> None:
        self._nodes = Nodes(recipe)
        self._mixer = Mixer(recipe)
        self._frozen = recipe.frozen

    def code(
        self, coder: RangeCoder, lookup: Lookup, stage: int, expected: int, symbol: int
    ) -> int:
        """Walk the tree from its root to `symbol`. The match model predicts `expected`."""
        inputs = self._prepare(lookup, stage, expected)
        path = []
        lane = 1
        for shift in (3, 2, 1, 0):
            stretched = [found.seen[lane] for found in inputs]
            probability = self._mixer.predict(lane, stretched)
            bit = coder.code_bit(probability, symbol >> shift & 1)
            residual = bit * ONE - probability
            self._mixer.learn(lane, stretched, residual)
            path.append(Decision(lane, sign=1 if bit else -1, surprise=abs(residual)))
            lane = 2 * lane + bit
        self._nodes.learn(inputs, path)
        return lane - LANES

    def _prepare(self, lookup: Lookup, stage: int, expected: int) -> list[Input]:
        """Find the nodes, and select their weights. The last input is the match model's."""
        depth = min(stage, STAGE_LOW_NIBBLE)
        inputs = self._nodes.find_all(lookup.hashes)
        hit_histories = [found.hits for found in inputs]
        match_input = self._nodes.find_for_match(
            (depth * CONFIDENCES + lookup.confidence) * (NO_SYMBOL + 1) + expected
        )

        # The match model's nodes keep no hit history, so its state chooses their weights instead.
        confidence = NO_MATCH if expected == NO_SYMBOL else lookup.confidence
        match_state = depth * CONFIDENCES + confidence
        # Like the order in lpaq, the count of contexts that are new here selects a weight set.
        absent = hit_histories[self._frozen :].count(0)
        order_state = match_state * ABSENCES + min(absent, ABSENCES - 1)
        choices = [top_bits(selector, SELECTOR_BITS) for selector in lookup.selectors]
        self._mixer.select([*hit_histories, match_state], order_state, choices)
        return [*inputs, match_input]
