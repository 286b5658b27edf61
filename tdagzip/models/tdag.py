"""Laird's TDAG: a tree of contexts that grows where the input often goes. See docs/papers/tdag.md.

Figure numbers are those of Laird's paper of 1992. Its twins are tdag.h and methods/tdag/codec.c.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import Generic

from tdagzip.models import arguments
from tdagzip.models.blend import Blend
from tdagzip.models.saving import Saveable
from tdagzip.models.trie import Node, Symbol, likeliest

UNDECIDED, EXTENDIBLE, UNEXTENDIBLE = range(3)  # The paper's extendible-p, kept in a node's mark.
THETA_OF = ("sample", "input")


class TDAG(Saveable, Generic[Symbol]):
    """Learns a sequence of hashable symbols, and predicts the next.

    >>> model = TDAG()
    >>> for symbol in "abcabcab":
    ...     model.observe(symbol)
    >>> model.predict()
    [('c', 1.0)]

    `eager=False, recheck=False` is Figure 3 as printed.

    Args:
        max_height: H. No node is deeper, so a context has at most H - 1 symbols.
        theta: Θ, which sets how often a node must be visited before it may have children.
        sample_size: N. Nodes of height h are judged after N·h(h + 1)/2 symbols.
        max_projection: P, the most symbols in a prediction.
        min_count: The out-count that is sufficient to predict from a node.
        eager: Whether a node may have children before it is judged.
        recheck: Whether a refused node is judged again at each visit.
        max_nodes: The most nodes ever made. After that only the counts change.
        freeze_after: Call `freeze` after so many symbols.
        alphabet: Symbols that start with a count of 1 at the root.
        theta_of: What a node's visits are held against. "sample" is Θ·h·N, as in Figure 3: with
            `recheck`, and by default, a second visit passes that. "input" is Θ times the symbols
            seen, which makes Θ the least probability of an extendible node.
        blend: Whether to predict from all the state's nodes at once (blend.py), and not from one
            as in Figure 4. That predicts better, most of all with `theta=0`.
    """

    _saved_as = "TDAG"
    _greatest_mark = UNEXTENDIBLE
    theta_of = "sample"  # These two serve a model that was pickled before they were added.
    _blend: Blend[Symbol] | None = None

    def __init__(
        self,
        *,
        max_height: int = 15,
        theta: float = 0.002,
        sample_size: int = 10,
        max_projection: int = 120,
        min_count: int = 2,
        eager: bool = True,
        recheck: bool = True,
        max_nodes: int = 1_000_000,
        freeze_after: int | None = None,
        alphabet: Iterable[Symbol] = (),
        theta_of: str = "sample",
        blend: bool = False,
    ) -> None:
        self.max_height = arguments.whole("max_height", max_height)
        self.theta = arguments.probability("theta", theta)
        self.sample_size = arguments.whole("sample_size", sample_size)
        self.max_projection = arguments.whole("max_projection", max_projection)
        self.min_count = arguments.whole("min_count", min_count)
        self.eager = arguments.switch("eager", eager)
        self.recheck = arguments.switch("recheck", recheck)
        self.max_nodes = arguments.whole("max_nodes", max_nodes)
        self.freeze_after = (
            None if freeze_after is None else arguments.whole("freeze_after", freeze_after)
        )
        self.theta_of = arguments.one_of("theta_of", theta_of, THETA_OF)
        self._blend = Blend() if arguments.switch("blend", blend) else None
        # Θ as it was written: in floats 0.07 * 100 is above 7, which would move the threshold.
        self._theta_ratio = Fraction(str(self.theta)).as_integer_ratio()

        self.root: Node[Symbol] = Node()
        self.state = [self.root]  # The contexts that end at the last symbol, shortest first.
        self.symbol_count = 0  # The paper's m.
        self.node_count = 1
        self.frozen = False
        # Only for nodes with over P children: in the others, every child is among the likeliest.
        self._most_likely_children: dict[Node[Symbol], dict[Symbol, Node[Symbol]]] = {}
        for symbol in dict.fromkeys(alphabet):
            if self.make_child(self.root, symbol) is None:
                raise ValueError(f"the root and the alphabet need more than {max_nodes=}")
            if self._blend:
                self._blend.count(self.state, symbol)

    @property
    def blend(self) -> bool:
        """Whether it predicts from all the state's nodes at once."""
        return self._blend is not None

    @property
    def _saved_version(self) -> int:
        return 3 if self.blend or self.theta_of != "sample" else 1

    def observe(self, symbol: Symbol) -> None:
        """Take the next symbol of the sequence: the paper's `input` (Figure 3)."""
        if self.frozen:
            self._follow(symbol)
            return
        hash(symbol)  # An unhashable symbol must fail before anything has changed.
        self.symbol_count += 1
        new_state = [self.root]
        refused = []
        for node in self.state:
            child = self.make_child(node, symbol)
            if child is None:
                continue
            if self._extendible(child):
                new_state.append(child)
            elif child.mark == UNEXTENDIBLE:
                refused.append(child)
        if self._blend:
            self._blend.adapt(self.state, symbol)
            self._blend.count(self.state, symbol)
        self.state = new_state
        # Delete what eager extension grew below them. Not sooner: they may be on the old state.
        for node in refused:
            node.children.clear()
            node.out_count = 0
            self._most_likely_children.pop(node, None)
        if self.symbol_count == self.freeze_after:
            self.freeze()

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The likeliest next symbols with their probabilities: at most `top`, and at most P.

        They come from the longest context with a sufficient out-count, or else from the root.
        With `blend`, each context on the state offers its P likeliest, and all of them weigh those.
        """
        if self._blend:
            offered = (self._most_likely_children.get(node, node.children) for node in self.state)
            chances = self._blend.chances(self.state, chain.from_iterable(offered))
            return likeliest(chances, top)[: self.max_projection]
        return likeliest(self._project_from(self.confident_nodes()[0]), top)

    def freeze(self) -> None:
        """Stop learning. `observe` still moves the state, so predictions follow the input."""
        self.frozen = True

    def confident_nodes(self) -> list[Node[Symbol]]:
        """The state's nodes with a sufficient out-count, longest first, and then the root."""
        longer = [node for node in self.state[:0:-1] if node.out_count >= self.min_count]
        return [*longer, self.root]

    def _project_from(self, node: Node[Symbol]) -> dict[Symbol, float]:
        """Figure 4."""
        children = self._most_likely_children.get(node, node.children)
        return {symbol: child.in_count / node.out_count for symbol, child in children.items()}

    def make_child(self, node: Node[Symbol], symbol: Symbol) -> Node[Symbol] | None:
        """Find or create a child, and count the visit. None if there is no room for it."""
        child = node.children.get(symbol)
        if child is None:
            if self.node_count >= self.max_nodes:
                return None
            if len(node.children) == self.max_projection:
                self._most_likely_children[node] = dict(node.children)
            child = node.add_child(symbol)
            self.node_count += 1
        node.count(child)
        if len(node.children) > self.max_projection:
            self._revise_most_likely(node, symbol)
        return child

    def _revise_most_likely(self, node: Node[Symbol], symbol: Symbol) -> None:
        """One count has grown, so at most one of the P likeliest children gives up its place."""
        listed = self._most_likely_children[node]
        if symbol not in listed:
            weakest = min(listed, key=lambda key: listed[key].in_count)
            if listed[weakest].in_count < node.children[symbol].in_count:
                del listed[weakest]
                listed[symbol] = node.children[symbol]

    def _extendible(self, node: Node[Symbol]) -> bool:
        """Whether a node that has just been visited goes on the state, and so may get children."""
        if node.mark != UNDECIDED:
            return node.mark == EXTENDIBLE
        height = node.height
        if height == self.max_height:
            return False
        if self.symbol_count <= self.sample_size * height * (height + 1) // 2:
            return self.eager
        if self.theta_of == "input":
            visits, trials = node.in_count, self.symbol_count
        else:  # The present visit comes after the sample of h·N symbols, so it is left out.
            visits, trials = node.in_count - 1, height * self.sample_size
        numerator, denominator = self._theta_ratio
        likely = visits * denominator >= numerator * trials
        if not self.recheck:
            node.mark = EXTENDIBLE if likely else UNEXTENDIBLE
        return likely

    def _follow(self, symbol: Symbol) -> None:
        """Move the state of a frozen graph."""
        children = [node.children.get(symbol) for node in self.state]
        self.state = [self.root, *(child for child in children if child and child.children)]
