"""When the next event is due: Active LeZi with a Gaussian of the waiting time in each node."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Generic

from tdagzip.models.alz import ActiveLeZi, shares
from tdagzip.models.trie import Node, Symbol

SHRINKAGE = 8  # A shorter context counts for so many waits.
_ROUNDING = 1e-6  # Seconds. A float holds a present-day Unix time to a quarter of this.


class Gaussian:
    """The weighted mean and variance of the values so far, without the values."""

    __slots__ = ("mean", "variance", "weight")

    def __init__(self) -> None:
        self.weight = self.mean = self.variance = 0.0

    def add(self, value: float, weight: float = 1.0, variance: float = 0.0) -> None:
        """Take in a value, or a whole Gaussian that has `value` as its mean."""
        self.weight += weight
        share, step = weight / self.weight, value - self.mean
        self.mean += share * step
        self.variance = (1 - share) * (self.variance + share * step * step) + share * variance


class TimedLeZi(Generic[Symbol]):
    """Active LeZi that also learns how long each event keeps one waiting, in each context.

    >>> model = TimedLeZi()
    >>> for symbol, seconds in [("kettle", 3600), ("cup", 120)] * 50:
    ...     model.observe(symbol, seconds)
    >>> model.due("cup")
    (120.0, 0.0)

    The arguments are those of `ActiveLeZi`.
    """

    def __init__(self, *, max_window: int = 32, max_nodes: int = 500_000) -> None:
        self.model: ActiveLeZi[Symbol] = ActiveLeZi(max_window=max_window, max_nodes=max_nodes)
        self._waits: dict[Node[Symbol], Gaussian] = {}  # Before the last symbol of a node's phrase.

    def observe(self, symbol: Symbol, seconds: float | None = None) -> None:
        """Learn that `symbol` came next, `seconds` after the last one. None is an unknown wait."""
        if seconds is not None and not 0 <= seconds < math.inf:
            raise ValueError(f"seconds must be finite and at least 0, not {seconds}")
        root = self.model.root
        self.model.observe(symbol)
        if self.model.root is not root:  # The model was full, and has started again.
            self._waits.clear()
        if seconds is not None:
            for node in self.model.state[1:]:
                if node not in self._waits:
                    self._waits[node] = Gaussian()
                self._waits[node].add(seconds)

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The symbols seen so far with their chances of coming next, likeliest first."""
        return self.model.predict(top)

    def due(self, symbol: Symbol | None = None) -> tuple[float, float] | None:
        """The mean and standard deviation of the wait for `symbol`, if that comes next.

        With no `symbol`, of the wait for whatever comes next. None if no such wait has been seen.
        The paper merges the nodes' Gaussians by pooling random points from each. This is the
        limit of that for many points.
        """
        merged, shorter = Gaussian(), dict[Symbol, Gaussian]()
        for context, share in reversed(shares(self.model.contexts())):
            for one in context.children if symbol is None else [symbol]:
                if (node := context.children.get(one)) and node in self._waits:
                    wait = shorter[one] = _shrunk(self._waits[node], shorter.get(one))
                    if share:
                        merged.add(wait.mean, share * node.in_count, wait.variance)
        return (merged.mean, math.sqrt(merged.variance)) if merged.weight else None


def _shrunk(own: Gaussian, shorter: Gaussian | None) -> Gaussian:
    """A node that has seen few waits is too sure of them, so its shorter context has a say."""
    if shorter is None:
        return own
    both = Gaussian()
    both.add(own.mean, own.weight, own.variance)
    both.add(shorter.mean, SHRINKAGE, shorter.variance)
    return both


def waits(times: Sequence[float]) -> list[float | None]:
    """The seconds before each of `times`. None for the first, a NaN, and a step back."""
    steps = (later - earlier for earlier, later in pairwise([math.nan, *times]))
    return [step if step >= 0 else None for step in steps]


def within_sigma(events: Iterable[Symbol], times: Sequence[float]) -> float | None:
    """The paper's measure: the share of waits within a standard deviation of the predicted mean.

    Each is predicted for the event that came, and counts only if there was a prediction.
    """
    model: TimedLeZi[Symbol] = TimedLeZi()
    hits = trials = 0
    for event, seconds in zip(events, waits(times), strict=True):
        if seconds is not None and (due := model.due(event)):
            trials += 1
            hits += abs(seconds - due[0]) <= due[1] + _ROUNDING
        model.observe(event, seconds)
    return hits / trials if trials else None
