"""Gopalratnam and Cook's Active LeZi, in its ALZ-TDAG form. The twin of methods/alz/codec.c.

It counts every context within a window of the latest symbols. The window is as long as the longest
phrase of an LZ78 parse, so the model's order grows only as fast as the text can support it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Generic

from tdagzip.models import arguments
from tdagzip.models.saving import Saveable
from tdagzip.models.trie import Node, Symbol, likeliest

PHRASE = 1  # The mark of a node that is in the LZ78 dictionary.


class ActiveLeZi(Saveable, Generic[Symbol]):
    """Predicts the next of any hashable symbols, by blending contexts of every length.

    >>> model = ActiveLeZi()
    >>> for symbol in "aaababbbbbaabccddcbaaaa":
    ...     model.observe(symbol)
    >>> [(symbol, round(probability, 4)) for symbol, probability in model.predict(top=2)]
    [('a', 0.6348), ('b', 0.3478)]

    `max_window` bounds the work for each symbol, and `max_nodes` bounds the memory: a model that
    could outgrow it with the next symbol forgets everything and starts again.
    """

    _saved_as = "ActiveLeZi"
    _greatest_mark = PHRASE

    def __init__(self, *, max_window: int = 32, max_nodes: int = 500_000) -> None:
        self.max_window = arguments.whole("max_window", max_window, least=1)
        self.max_nodes = arguments.whole("max_nodes", max_nodes, least=2)
        self._restart()

    def _restart(self) -> None:
        self.root: Node[Symbol] = Node()
        self.node_count = 1
        self.state = [self.root]  # state[n] is the node of the last n symbols, up to the window.
        self._phrase_length = 0  # Of the LZ78 phrase that is still being read.

    @property
    def window(self) -> int:
        """The window's length: that of the longest LZ78 phrase so far, up to `max_window`."""
        return len(self.state) - 1

    def contexts(self) -> list[Node[Symbol]]:
        """The nodes that predict, longest first: the window's suffixes, but not the window."""
        return self.state[: self.window][::-1]

    def observe(self, symbol: Symbol) -> None:
        """Learn that `symbol` came next."""
        hash(symbol)  # Refuse an unhashable one before anything changes.
        if self.node_count + len(self.state) > self.max_nodes:
            self._restart()

        # The parse only serves to grow the window, so it stops when the window is at its cap.
        window, ended = self.window, 0
        if window < self.max_window:
            ended = self._parse(symbol)
            window = max(window, ended)

        self.root.in_count += 1
        self.state[1:] = [self._follow(node, symbol) for node in self.state[:window]]
        if ended:
            self.state[ended].mark = PHRASE

    def _parse(self, symbol: Symbol) -> int:
        """Take one step of LZ78. Return the length of the phrase that `symbol` ends, or 0.

        A phrase always fits the window, so it is a node of the trie, and needs no other dictionary.
        """
        longer = self.state[self._phrase_length].children.get(symbol)
        self._phrase_length += 1
        if longer is not None and longer.mark == PHRASE:
            return 0
        ended, self._phrase_length = self._phrase_length, 0
        return ended

    def _follow(self, node: Node[Symbol], symbol: Symbol) -> Node[Symbol]:
        child = node.children.get(symbol)
        if child is None:
            child = node.add_child(symbol)
            self.node_count += 1
        node.count(child)
        return child

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The symbols seen so far with their chances of coming next, likeliest first."""
        return likeliest(blend(self.contexts()), top)


def shares(contexts: Iterable[Node[Symbol]]) -> list[tuple[Node[Symbol], float]]:
    """The weight of one count in each of `contexts`, which run from the longest to the root.

    A context shares out its weight by what followed it. The times when nothing was counted after
    it are its null outcomes, and their share escapes to the next shorter context.
    """
    found, weight = [], 1.0
    for node in contexts:
        if node.children:
            found.append((node, share := weight / node.in_count))
            weight = share * (node.in_count - node.out_count)
    return found


def blend(contexts: Iterable[Node[Symbol]]) -> dict[Symbol, float]:
    """The paper's mixture of `contexts`, which run from the longest to the root."""
    probabilities: dict[Symbol, float] = {}
    for node, share in shares(contexts):
        for symbol, child in node.children.items():
            probabilities[symbol] = probabilities.get(symbol, 0.0) + share * child.in_count
    return probabilities
