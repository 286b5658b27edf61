"""LZ78 and LeZi Update as predictors: the two that Active LeZi improves on.

Both cut the text into phrases, each the shortest that is not yet in the dictionary, and learn only
when a phrase ends. They are baselines for experiments, and have no caps.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic

from tdagzip.models.alz import PHRASE, blend
from tdagzip.models.trie import Node, Symbol, likeliest


class LZ78(Generic[Symbol]):
    """Counts each phrase's prefixes, and predicts from the phrase that is still being read."""

    def __init__(self) -> None:
        self.root: Node[Symbol] = Node()
        self._phrase: list[Symbol] = []
        self._node = self.root  # Where the phrase leads.

    def observe(self, symbol: Symbol) -> None:
        """Learn that `symbol` came next."""
        longer = self._node.children.get(symbol)
        self._phrase.append(symbol)
        if longer is not None and longer.mark == PHRASE:
            self._node = longer
        else:
            self._learn(self._phrase)
            self._phrase, self._node = [], self.root

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """Symbols with their chances of coming next, likeliest first."""
        return likeliest(blend(self._contexts()), top)

    def _learn(self, phrase: Sequence[Symbol]) -> None:
        self._count_prefixes(phrase).mark = PHRASE

    def _contexts(self) -> list[Node[Symbol]]:
        return [self._node, self.root] if self._phrase else [self.root]

    def _count_prefixes(self, symbols: Sequence[Symbol]) -> Node[Symbol]:
        """Count the way from the root along `symbols`, and return the node at its end."""
        node = self.root
        node.in_count += 1
        for symbol in symbols:
            child = node.children.get(symbol) or node.add_child(symbol)
            node.count(child)
            node = child
        return node


class LeZiUpdate(LZ78[Symbol]):
    """Counts every context within each phrase, and predicts from the last complete phrase."""

    def __init__(self) -> None:
        super().__init__()
        self._suffixes: list[Node[Symbol]] = []  # Of the last complete phrase, longest first.

    def _learn(self, phrase: Sequence[Symbol]) -> None:
        self._suffixes = [self._count_prefixes(phrase[start:]) for start in range(len(phrase))]
        self._suffixes[0].mark = PHRASE

    def _contexts(self) -> list[Node[Symbol]]:
        return [*self._suffixes, self.root]
