"""A priority queue whose items can change their rank, or leave."""

from collections.abc import Hashable
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Generic, TypeVar

Item = TypeVar("Item", bound=Hashable)


class Ranking(Generic[Item]):
    """Finds the item of least rank. Each operation takes amortised logarithmic time."""

    def __init__(self) -> None:
        self._entries: dict[Item, tuple[int, int, int, Item]] = {}
        self._heap: list[tuple[int, int, int, Item]] = []  # Outdated entries too.
        self._serial = count()  # Settles ties, so items need no order of their own.

    def put(self, item: Item, rank: int, tie_break: int = 0) -> None:
        """Add an item, or move it."""
        old = self._entries.get(item)
        if old and old[0] == rank and old[1] == tie_break:
            return
        entry = self._entries[item] = rank, tie_break, next(self._serial), item
        heappush(self._heap, entry)
        if len(self._heap) > 2 * len(self._entries) + 16:
            self._heap = list(self._entries.values())
            heapify(self._heap)

    def discard(self, item: Item) -> None:
        """Take an item out, if it is in."""
        self._entries.pop(item, None)

    def least(self) -> tuple[int, int, Item] | None:
        """The least rank, its tie break and its item, unless there are no items."""
        while self._heap:
            entry = self._heap[0]
            if self._entries.get(entry[3]) is entry:
                return entry[0], entry[1], entry[3]
            heappop(self._heap)
        return None
