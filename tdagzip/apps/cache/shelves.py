"""Chooses what to evict where the forecast has no opinion.

Segments stand on shelves by how often they have been used, and each shelf gives up its least
recently used. A shelf grows when what it has just given up is asked for again. That is ARC's idea,
with five shelves for its two.
"""

from collections import OrderedDict
from typing import Generic

from tdagzip.apps.cache.forecast import Segment
from tdagzip.apps.cache.ranking import Ranking

NEVER = 0  # The last use of a segment that was prefetched, and not yet asked for.
SHELF_BY_USES = (0, 0, 1, 2, 2, 3, 3, 3, 3, 4)
_SHELVES = range(SHELF_BY_USES[-1] + 1)

# These are in shares of the cache's slots.
_GHOSTS = 3  # The evicted segments whose uses are remembered.
_MARGIN = 0.02  # One that is among a shelf's latest so many has only just been given up.
_STEP = 0.01  # How much that shelf then grows.
_FIRST_GOAL = 0.05  # Of the shelf of segments that were used once.


class Shelves(Generic[Segment]):
    """The segments that are held. Those that are `put` may be evicted."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._uses: dict[Segment, int] = {}
        self._rankings: list[Ranking[Segment]] = [Ranking() for _ in _SHELVES]
        self._sizes, self._evictions = [0 for _ in _SHELVES], [0 for _ in _SHELVES]
        others = (1 - _FIRST_GOAL) / (len(_SHELVES) - 1)
        self._goals = [slots * (others if shelf else _FIRST_GOAL) for shelf in _SHELVES]
        # With each, its uses, and its shelf's evictions up to its own.
        self._ghosts: OrderedDict[Segment, tuple[int, int]] = OrderedDict()

    def add(self, segment: Segment, *, is_used: bool) -> None:
        """Note that a segment has arrived, or has been used again. It must then be `put` anew."""
        if segment in self._uses:
            uses = self._take(segment)
        else:
            uses, evictions = self._ghosts.pop(segment, (0, 0))
            shelf = SHELF_BY_USES[uses]
            if is_used and uses and self._evictions[shelf] - evictions < _MARGIN * self._slots:
                self._grow(shelf)
        uses = self._uses[segment] = min(uses + is_used, len(SHELF_BY_USES) - 1)
        self._sizes[SHELF_BY_USES[uses]] += 1

    def remove(self, segment: Segment) -> None:
        if uses := self._take(segment):
            shelf = SHELF_BY_USES[uses]
            self._evictions[shelf] += 1
            self._ghosts[segment] = uses, self._evictions[shelf]
            if len(self._ghosts) > _GHOSTS * self._slots:
                self._ghosts.popitem(last=False)

    def put(self, segment: Segment, cost: int, last_use: int) -> None:
        """Let a segment be evicted, at this expected cost."""
        self._rankings[SHELF_BY_USES[self._uses[segment]]].put(segment, cost, last_use)

    def least(self, *, by_recency: bool = False) -> tuple[int, Segment] | None:
        """The least cost, and its segment. Of equals, one that is unused or on a crowded shelf."""
        choices = []
        for shelf, ranking in enumerate(self._rankings):
            if first := ranking.least():
                cost, last_use, segment = first
                room = self._goals[shelf] - self._sizes[shelf]
                choices.append(
                    (cost, last_use if by_recency else last_use != NEVER, room, shelf, segment)
                )
        if not choices:
            return None
        cost, *_, segment = min(choices)
        return cost, segment

    def _take(self, segment: Segment) -> int:
        uses = self._uses.pop(segment)
        self._rankings[SHELF_BY_USES[uses]].discard(segment)
        self._sizes[SHELF_BY_USES[uses]] -= 1
        return uses

    def _grow(self, shelf: int) -> None:
        step = max(_STEP * self._slots, 0.5)
        self._goals[shelf] += step
        givers = [other for other in _SHELVES if self._goals[other] > step] or [shelf]
        for other in givers:
            self._goals[other] -= step / len(givers)
