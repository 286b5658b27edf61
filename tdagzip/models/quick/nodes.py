"""A node holds an adaptive cumulative distribution (CDF) of 16 symbols, ready for the range coder.

A context that was never seen has no node, and its parent, a shorter context, predicts for it. The
child is then born as a copy of that parent, and drifts apart as it sees symbols of its own. So no
escape is coded, and no weight is learned.
"""

from typing import NamedTuple

from tdagzip.models.mix.integers import ONE, scale
from tdagzip.models.quick.recipe import QuickRecipe

SYMBOLS = 16
MOST_COUNT = 63
CHECKS = 1024

_SPREAD = ONE - SYMBOLS  # The other 16 shares keep every symbol possible.
_PARENT_CAUTION = 12
_ESTABLISHED = 2  # A node that has seen so many symbols does not give up its place at once.

Cdf = tuple[int, ...]  # For each symbol, the shares of all lower ones.


class Node(NamedTuple):
    """A place in a table."""

    cdf: Cdf = tuple(range(0, _SPREAD, _SPREAD // SYMBOLS))
    seen: int = 0
    check: int = 0  # Tells a child from others that hash to its place.


class Nodes:
    """The two tables. Parents are few, so those that hash alike simply share a node."""

    def __init__(self, recipe: QuickRecipe) -> None:
        self._recipe = recipe
        self._parents: dict[int, Node] = {}
        self._children: dict[int, Node] = {}

    def predict(self, parent_hash: int, child_hash: int) -> list[int]:
        """Where each symbol's shares start, and then where the last one's end."""
        parent = self._parents.get(self._parent_place(parent_hash), Node())
        child = self._children.get(self._child_place(child_hash), Node())
        if child.check != child_hash % CHECKS:
            child = parent
        cdf = _towards(child.cdf, parent.cdf, self._recipe.parent_share)
        return [*(start + symbol for symbol, start in enumerate(cdf)), ONE]

    def learn(self, parent_hash: int, child_hash: int, symbol: int) -> None:
        """Move both nodes towards certainty of `symbol`."""
        place = self._parent_place(parent_hash)
        parent = self._parents.get(place, Node())
        self._parents[place] = _updated(parent, symbol, _PARENT_CAUTION)

        place, check = self._child_place(child_hash), child_hash % CHECKS
        child = self._children.get(place, Node())
        if child.check == check:
            child = _updated(child, symbol, self._recipe.caution)
        elif child.seen < _ESTABLISHED:
            child = _updated(Node(parent.cdf, 0, check), symbol, self._recipe.caution)
        else:
            child = child._replace(seen=child.seen // 2)
        self._children[place] = child

    def _parent_place(self, parent_hash: int) -> int:
        return parent_hash >> 34 - self._recipe.table_bits

    def _child_place(self, child_hash: int) -> int:
        return child_hash >> 32 - self._recipe.table_bits


def _updated(node: Node, symbol: int, caution: int) -> Node:
    """At first each symbol counts about as much as those before, as in a plain average."""
    certain = tuple(_SPREAD * (other > symbol) for other in range(SYMBOLS))
    rate = 2 * ONE // (caution + 2 * node.seen + node.seen**2 // 32)
    return Node(_towards(node.cdf, certain, rate), min(node.seen + 1, MOST_COUNT), node.check)


def _towards(cdf: Cdf, goal: Cdf, rate: int) -> Cdf:
    return tuple(old + scale(new - old, rate) for old, new in zip(cdf, goal, strict=True))
