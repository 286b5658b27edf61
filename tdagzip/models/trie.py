"""The tree of contexts that the TDAG and Active LeZi both grow.

The twin of models/trie.h.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from operator import itemgetter
from typing import Generic, TypeVar

Symbol = TypeVar("Symbol", bound=Hashable)


class Node(Generic[Symbol]):
    """A context: the symbols on the way to it from the root."""

    __slots__ = ("children", "height", "in_count", "mark", "out_count")

    def __init__(self, height: int = 0) -> None:
        self.height = height  # The context's length.
        self.in_count = 0  # How often the context has occurred.
        self.out_count = 0  # The sum of its children's in-counts.
        self.mark = 0  # For the model's own use, from 0 to 255.
        self.children: dict[Symbol, Node[Symbol]] = {}  # Oldest first.

    def add_child(self, symbol: Symbol) -> Node[Symbol]:
        """Make the context that is this one followed by `symbol`, with no counts yet."""
        child = self.children[symbol] = Node(self.height + 1)
        return child

    def count(self, child: Node[Symbol]) -> None:
        """Record that the text went on from this context to `child`."""
        self.out_count += 1
        child.in_count += 1

    def walk(self) -> Iterator[tuple[tuple[Symbol, ...], Node[Symbol]]]:
        """This node and all below it, parents first, each with the symbols that lead to it."""
        waiting: list[tuple[tuple[Symbol, ...], Node[Symbol]]] = [((), self)]
        while waiting:
            path, node = waiting.pop()
            yield path, node
            waiting += (((*path, key), child) for key, child in reversed(node.children.items()))


def likeliest(probabilities: Mapping[Symbol, float], top: int | None) -> list[tuple[Symbol, float]]:
    """The first `top` symbols by falling probability, or all. Ties keep their order."""
    if top is not None and top < 0:
        raise ValueError(f"top must be at least 0, not {top}")
    return sorted(probabilities.items(), key=itemgetter(1), reverse=True)[:top]
