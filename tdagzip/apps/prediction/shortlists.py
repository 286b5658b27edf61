"""Finds a model's few likeliest events without listing all that it has seen."""

from typing import Generic

from tdagzip.models.alz import ActiveLeZi, shares
from tdagzip.models.trie import Node, Symbol, likeliest

SIZE = 32


class Shortlist(Generic[Symbol]):
    """The SIZE symbols with the highest counts; of equals, the oldest. Counts only grow."""

    def __init__(self) -> None:
        self._ages: dict[Symbol, int] = {}
        self._ranks: dict[Symbol, tuple[int, int]] = {}

    def note(self, symbol: Symbol, count: int) -> None:
        self._ranks[symbol] = count, -self._ages.setdefault(symbol, len(self._ages))
        if len(self._ranks) > SIZE:
            del self._ranks[min(self._ranks, key=self._ranks.__getitem__)]

    def counts(self) -> dict[Symbol, int]:
        """The oldest is first."""
        return {one: self._ranks[one][0] for one in sorted(self._ranks, key=self._ages.__getitem__)}


class ShortlistedLeZi(ActiveLeZi[Symbol]):
    """Active LeZi for scoring, where every event would else take time for every known symbol."""

    def _restart(self) -> None:
        super()._restart()
        self._shortlists: dict[Node[Symbol], Shortlist[Symbol]] = {}

    def _follow(self, node: Node[Symbol], symbol: Symbol) -> Node[Symbol]:
        child = super()._follow(node, symbol)
        if node in self._shortlists:
            self._shortlists[node].note(symbol, child.in_count)
        elif len(node.children) > 4 * SIZE:
            shortlist = self._shortlists[node] = Shortlist()
            for other, sibling in node.children.items():
                shortlist.note(other, sibling.in_count)
        return child

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        if not top or not self._shortlists:
            return super().predict(top)
        weights = shares(self.contexts())
        candidates: dict[Symbol, float] = {}
        most_of_others = 0.0
        for node, share in weights:
            counts = self._shortlists[node].counts() if node in self._shortlists else None
            most_of_others += share * min(counts.values()) if counts else 0
            if share or len(candidates) < top:
                for symbol in counts or node.children:
                    candidates[symbol] = _blended(weights, symbol)
        best = likeliest(candidates, top)
        return best if len(best) == top and best[-1][1] >= most_of_others else super().predict(top)

    def probability(self, symbol: Symbol) -> float:
        return _blended(shares(self.contexts()), symbol)

    def _spent(self) -> float:
        return sum(share * node.out_count for node, share in shares(self.contexts()))


def _blended(weights: list[tuple[Node[Symbol], float]], symbol: Symbol) -> float:
    total = 0.0
    for node, share in weights:
        if child := node.children.get(symbol):
            total += share * child.in_count
    return total
