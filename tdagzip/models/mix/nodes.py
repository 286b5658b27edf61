"""The counters of each context, in a hash table. Its twin is in models/mix/step.h.

A symbol of 16 values is four binary decisions down a tree. A node holds one context's counters for
the tree's 15 forks, as a slot does in paq. They are called lanes, as C holds them side by side in
one vector: lane 1 is the root, and from lane n a bit leads to lane 2n + bit. A counter holds
stretch(p) and not p, so it goes to the mixer as it is: positive for a 1, negative for a 0, and 0
for no idea. Its low 3 bits count its updates.

Lane 0 is the header. Its low byte is the hash's check bits, and its top 6 bits are the hit history:
whether the node was right about each of its last five symbols, behind a leading 1. It is 0 if new.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.models.mix.integers import saturate, scale, top_bits
from tdagzip.models.mix.recipe import COUNTS, Recipe
from tdagzip.models.mix.start import MATCH_NODES

LANES = 16
HITS_SHIFT = 10
CHECK_MASK = 255
CHECK_SHIFT = 32  # The check's bits of a hash lie below those of the largest table's index.
FULL_HITS = 32

Node = Sequence[int]
BLANK_NODE: Node = (0,) * LANES


class Input(NamedTuple):
    """A node as it was when it predicted, and the place where it goes once it has learned."""

    seen: Node
    place: int
    check: int = 0

    @property
    def hits(self) -> int:
        return self.seen[0] >> HITS_SHIFT


class Decision(NamedTuple):
    """One fork on a coded symbol's path."""

    lane: int
    sign: int  # 1 for a 1, and -1 for a 0.
    surprise: int  # The probability that the mixer gave to the wrong bit.


def next_hits(hits: int, hit: bool) -> int:
    if hits == 0:
        return 1
    longer = 2 * hits + hit
    return longer if hits < FULL_HITS else FULL_HITS | longer % FULL_HITS


class Nodes:
    """The contexts' nodes, in a hash table of fixed size, and the match model's few beside it."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._table: dict[int, Node] = {}
        self._match_nodes: dict[int, Node] = {}
        if recipe.start:  # Its match nodes have full counts, so they learn at their slowest.
            for _, place, lanes in recipe.start.rows_for(MATCH_NODES, inputs=1):
                self._match_nodes[place] = [lane + COUNTS - 1 for lane in lanes]
        # For each input, by a lane's count: young lanes learn fast, and old ones settle.
        self._rates = [
            [max(first, last) for first in (*recipe.first_rates, 0)]
            for last in (*(context.rate for context in recipe.contexts), recipe.match_rate)
        ]

    def find_for_match(self, place: int) -> Input:
        return Input(self._match_nodes.get(place, BLANK_NODE), place)

    def find_all(self, hashes: list[int]) -> list[Input]:
        """The input of each context. A frozen one has no place, as it does not learn."""
        start, frozen = self._recipe.start, self._recipe.frozen
        known = map(start.find, hashes[:frozen]) if start else ()
        inputs = [Input([grade << HITS_SHIFT, *lanes[1:]], place=-1) for grade, lanes in known]
        return inputs + [self.find(context_hash) for context_hash in hashes[frozen:]]

    def find(self, context_hash: int) -> Input:
        """Find a context's node in its bucket of two, or the place of the less used one."""
        bucket = 2 * top_bits(context_hash, self._recipe.table_bits)
        check = context_hash >> CHECK_SHIFT & CHECK_MASK
        first, second = (self._table.get(place, BLANK_NODE) for place in (bucket, bucket + 1))
        if first[0] & CHECK_MASK == check:
            return Input(first, bucket, check)
        if second[0] & CHECK_MASK == check:
            return Input(second, bucket + 1, check)
        # The hit history is on top, so the smaller header has the shorter or worse one.
        return Input(BLANK_NODE, bucket + (second[0] < first[0]), check)

    def learn(self, inputs: list[Input], path: list[Decision]) -> None:
        """Move each input's node towards the symbol. The last input is the match model's.

        Nodes are replaced whole, so when two inputs chose one place, the later input keeps it.
        """
        self._match_nodes[inputs[-1].place] = self._moved(inputs[-1].seen, self._rates[-1], path)
        learning = slice(self._recipe.frozen, -1)
        for found, rates in zip(inputs[learning], self._rates[learning], strict=True):
            node = self._moved(found.seen, rates, path)
            hit = all(found.seen[lane] * sign >= 0 for lane, sign, _ in path)
            node[0] = next_hits(found.hits, hit) << HITS_SHIFT | found.check
            self._table[found.place] = node

    def _moved(self, seen: Node, rates: list[int], path: list[Decision]) -> list[int]:
        """A copy of `seen` that has moved further along `path`.

        A lane moves most when its belief in the right bit fell far short of the knee. It also
        gets a push that grows with the mixer's surprise, so it learns what the others missed.
        """
        recipe = self._recipe
        node = list(seen)
        for lane, sign, surprise in path:
            push = recipe.drift + scale(surprise, recipe.error_gain)
            belief, count = seen[lane] * sign, seen[lane] % COUNTS
            shortfall = max(saturate(recipe.knee - belief), 0)
            move = sign * saturate(scale(shortfall, shortfall) + push)
            moved = saturate(seen[lane] + scale(move, rates[count] << 8))
            node[lane] = moved & -COUNTS | min(count + 1, COUNTS - 1)
        return node
