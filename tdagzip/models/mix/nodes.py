"""What each context has learned. Its twin is in models/mix/step.h.

A symbol of 16 values is four yes-or-no decisions down a binary tree. The tree's 15 forks are called
lanes, as C holds them side by side in one vector: lane 1 is the root, and from lane n a bit leads
to lane 2n + bit. A node holds one context's opinion at each fork, as a logit: positive for a 1,
negative for a 0, and 0 for no idea. The low 3 bits of a lane count its updates.

Lane 0 is the header. Its low byte checks the hash, and its top 6 bits are the track: whether the
node was right about each of its last five symbols, behind a leading 1. A new node's track is 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.models.mix.integers import saturate, scale, top_bits
from tdagzip.models.mix.recipe import COUNTS, Recipe

LANES = 16
TRACK_SHIFT = 10
CHECK_MASK = 255
CHECK_SHIFT = 32  # The check's bits of a hash lie below those of the largest table's index.
FULL_TRACK = 32

Node = Sequence[int]
BLANK_NODE: Node = (0,) * LANES


class Input(NamedTuple):
    """A node as it was when it predicted, and the place where it goes once it has learned."""

    seen: Node
    place: int
    check: int = 0

    @property
    def track(self) -> int:
        return self.seen[0] >> TRACK_SHIFT


class Decision(NamedTuple):
    """One fork on a coded symbol's path."""

    lane: int
    sign: int  # 1 for a 1, and -1 for a 0.
    surprise: int  # The probability that the mixer gave to the wrong bit.


def next_track(track: int, hit: bool) -> int:
    if track == 0:
        return 1
    longer = 2 * track + hit
    return longer if track < FULL_TRACK else FULL_TRACK | longer % FULL_TRACK


class Nodes:
    """The contexts' nodes, in a hash table of fixed size, and the match model's few beside it."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._table: dict[int, Node] = {}
        self._match_nodes: dict[int, Node] = {}
        # For each input, by a lane's count: young lanes learn fast, and old ones settle.
        self._rates = [
            [max(first, last) for first in (*recipe.first_rates, 0)]
            for last in (*(context.rate for context in recipe.contexts), recipe.match_rate)
        ]

    def find_for_match(self, place: int) -> Input:
        return Input(self._match_nodes.get(place, BLANK_NODE), place)

    def find(self, context_hash: int) -> Input:
        """Find a context's node in its bucket of two, or the place of the less used one."""
        bucket = 2 * top_bits(context_hash, self._recipe.table_bits)
        check = context_hash >> CHECK_SHIFT & CHECK_MASK
        first, second = (self._table.get(place, BLANK_NODE) for place in (bucket, bucket + 1))
        if first[0] & CHECK_MASK == check:
            return Input(first, bucket, check)
        if second[0] & CHECK_MASK == check:
            return Input(second, bucket + 1, check)
        # The track is on top, so the smaller header belongs to the shorter or worse track.
        return Input(BLANK_NODE, bucket + (second[0] < first[0]), check)

    def learn(self, inputs: list[Input], path: list[Decision]) -> None:
        """Move each input's node towards the symbol. The last input is the match model's.

        Nodes are replaced whole, so when two inputs chose one place, the later input keeps it.
        """
        self._match_nodes[inputs[-1].place] = self._moved(inputs[-1].seen, self._rates[-1], path)
        for found, rates in zip(inputs[:-1], self._rates[:-1], strict=True):
            node = self._moved(found.seen, rates, path)
            hit = all(found.seen[lane] * sign >= 0 for lane, sign, _ in path)
            node[0] = next_track(found.track, hit) << TRACK_SHIFT | found.check
            self._table[found.place] = node

    def _moved(self, seen: Node, rates: list[int], path: list[Decision]) -> list[int]:
        """A copy of `seen` that leans further along `path`.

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
