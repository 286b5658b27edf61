"""The definition of the `mix` model. The twin of _native/mix_loop.h.

For each byte:

1. The match model bets on a byte (match.py). If the bet is nearly sure, it passes the gate: one bit
   says whether it held, and if so the byte is done. That is what makes repetitive data fast.
2. Otherwise each context of the recipe is hashed from facts about the text (facts.py).
3. The byte is spelled as one to three symbols of 16 values (ranks.py).
4. Each symbol is one step: the contexts' nodes give their opinions (nodes.py), the mixer blends
   them (mixer.py), the channel codes the symbol's four bits, and all learn from the outcome.

Nothing here depends on a bit before the channel has returned it, so a decoder that runs the same
loop makes the same predictions.
"""

from typing import NamedTuple, Protocol

from tdagzip.models.mix.facts import Facts, hash_context
from tdagzip.models.mix.integers import HASH_A, ONE, top_bits
from tdagzip.models.mix.match import MISSED, NO_MATCH, Bet, Match, confidence_of
from tdagzip.models.mix.mixer import Mixer
from tdagzip.models.mix.nodes import LANES, Decision, Input, Nodes
from tdagzip.models.mix.ranks import LISTED, NO_SYMBOL, STAGE_LOW_NIBBLE, Spelling
from tdagzip.models.mix.recipe import MATCH, Recipe

CONFIDENCES = 16
ABSENCES = 8
SELECTOR_BITS = 12


class Channel(Protocol):
    """Where the bits go or come from: an encoder, a decoder, or a meter of their cost."""

    def code_bit(self, probability: int, bit: int, /) -> int:
        """Return the true bit, which is 1 with `probability` out of 2^15."""


class Clues(NamedTuple):
    """What is known before a byte, and is the same for each of its steps."""

    contexts: list[int]
    selector: int
    confidence: int


class Mix:
    """One block's model. `successors` is None for plain nibbles, or LISTED bytes for each byte."""

    def __init__(self, recipe: Recipe, successors: bytes | None = None) -> None:
        if successors is None:
            successors = b""
        elif len(successors) != 256 * LISTED:
            raise ValueError(f"successors must be {256 * LISTED} bytes, not {len(successors)}")
        self._recipe = recipe
        self._successors = successors
        self._facts = Facts(recipe)
        self._match = Match(recipe, self._facts)
        self._nodes = Nodes(recipe)
        self._mixer = Mixer(recipe)

    def code(self, channel: Channel, byte: int = 0) -> int:
        """Code one byte and return it. When the channel is a decoder, `byte` is ignored."""
        bet = self._match.place_bet()
        if bet is None:
            byte = self._spell(channel, byte, None, NO_MATCH)
        else:
            miss = bet.odds.miss_probability()
            if miss >= self._recipe.gate:
                byte = self._spell(channel, byte, bet, confidence_of(miss))
            elif channel.code_bit(miss, int(byte != bet.predicted)):
                byte = self._spell(channel, byte, bet, MISSED)
            else:
                byte = bet.predicted
            self._match.settle(bet, byte == bet.predicted)
        self._facts.observe(byte)
        self._match.observe()
        return byte

    def _spell(self, channel: Channel, byte: int, bet: Bet | None, confidence: int) -> int:
        """Code `byte` symbol by symbol."""
        clues = self._gather(bet.predicted if bet else 0, confidence)
        start = (self._facts.history & 255) * LISTED
        spelling = Spelling(self._successors[start : start + LISTED])
        stage = spelling.first_stage
        while True:
            expected = spelling.symbol_at(stage, bet.predicted) if bet else NO_SYMBOL
            inputs = self._prepare_step(clues, stage, expected)
            symbol = self._code_step(channel, inputs, spelling.symbol_at(stage, byte))
            next_stage = spelling.next_stage(stage, symbol)
            if next_stage is None:
                return spelling.byte_at(stage, symbol)
            stage = next_stage

    def _gather(self, predicted: int, confidence: int) -> Clues:
        values = self._facts.gather()
        values[MATCH] = predicted | confidence << 8 | self._match.length_grade() << 16
        contexts = [
            hash_context(context, number, values)
            for number, context in enumerate(self._recipe.contexts, start=1)
        ]
        return Clues(contexts, hash_context(self._recipe.selector, 0, values), confidence)

    def _prepare_step(self, clues: Clues, stage: int, expected: int) -> list[Input]:
        """Find the nodes, and select their weights. `expected` is the match model's symbol."""
        salt = stage * HASH_A  # A context has a node of its own for each stage.
        depth = min(stage, STAGE_LOW_NIBBLE)
        match_input = self._nodes.find_for_match(
            (depth * CONFIDENCES + clues.confidence) * (NO_SYMBOL + 1) + expected
        )
        inputs = [self._nodes.find(context + salt) for context in clues.contexts]
        records = [found.record for found in inputs]

        # The match model's nodes keep no record, so its standing chooses their weights instead.
        standing = depth * CONFIDENCES + (NO_MATCH if expected == NO_SYMBOL else clues.confidence)
        situation = standing * ABSENCES + min(records.count(0), ABSENCES - 1)
        selector = top_bits(clues.selector + salt, SELECTOR_BITS)
        self._mixer.select([standing, *records], situation, selector)
        return [match_input, *inputs]

    def _code_step(self, channel: Channel, inputs: list[Input], symbol: int) -> int:
        """Walk the tree from its root to a symbol, and learn from the way taken."""
        path = []
        lane = 1
        for shift in (3, 2, 1, 0):
            opinions = [found.seen[lane] for found in inputs]
            probability = self._mixer.predict(lane, opinions)
            bit = channel.code_bit(probability, symbol >> shift & 1)
            residual = bit * ONE - probability
            self._mixer.learn(lane, opinions, residual)
            path.append(Decision(lane, sign=1 if bit else -1, surprise=abs(residual)))
            lane = 2 * lane + bit
        self._nodes.learn(inputs, path)
        return lane - LANES
