"""Decides what the cache holds, evicts and prefetches. It has no I/O, no clock and no threads.

The manager, the simulation and the replay all drive this one class.
"""

from collections import OrderedDict
from collections.abc import Hashable, Iterable
from typing import Generic, NamedTuple, TypeVar

from tdagzip.apps.cache.forecast import Forecast, Segment, Settings, subtract
from tdagzip.apps.cache.ranking import Ranking
from tdagzip.apps.cache.shelves import NEVER, Shelves

Value = TypeVar("Value")

# Prefetching stops while less than this share of it would be used, or than twice `min_probability`.
LEAST_USEFUL = 0.1
_MEMORY = 200  # The share is that of about so many of the latest prefetches.


class Request(NamedTuple):
    """Who asks for a segment, and what a wait for it would cost."""

    user: Hashable = None
    cost: float = 1.0
    priority: float = 1.0


class Policy(Generic[Segment, Value]):
    """Keeps the segments whose absence would cost most; `Shelves` chooses among equals.

    Nothing is evicted until its replacement has arrived, so a fetch that fails costs no entry.
    """

    def __init__(self, settings: Settings) -> None:
        self.values: dict[Segment, Value] = {}
        self.predicting = True  # If not, the TDAGs only learn, and this is LRU with locked slots.
        self.used_prefetches = 0
        self._settings = settings
        self._forecast: Forecast[Segment] = Forecast(settings)
        self._clock = NEVER
        self._last_use: dict[Segment, int] = {}
        self._current: OrderedDict[Hashable, Segment] = OrderedDict()  # Longest idle user first.
        self._locks: dict[Segment, int] = {}
        self._victims: Shelves[Segment] = Shelves(settings.slots)  # The locked are not `put`.
        self._usefulness = 0.25  # A hopeful start.
        self._candidates: Ranking[Segment] = Ranking()  # Absent and likely, dearest first.

    def serve(self, segment: Segment, value: Value, request: Request) -> None:
        """Hand a segment to a user, from the cache or just fetched: learn that, and lock it."""
        user, forecast = request.user, self._forecast
        if user not in forecast.users and len(forecast.users) == self._settings.max_users:
            self.leave(next(iter(forecast.users)))
        self._judge_prefetching(user, segment)
        changed = forecast.observe(user, segment, request.cost)
        if self.predicting:
            changed += forecast.predict(user, request.priority)
        self._unlock(user)
        self._rank(dict.fromkeys(changed))
        if segment not in self.values:
            self._make_room()
        elif self._last_use[segment] == NEVER:
            self.used_prefetches += 1
        self._clock += 1
        self.values[segment], self._last_use[segment] = value, self._clock
        self._current[user] = segment
        self._locks[segment] = self._locks.get(segment, 0) + 1
        self._victims.add(segment, is_used=True)
        self._candidates.discard(segment)

    def wanted(self) -> list[Segment]:
        """The segment to prefetch next, or nothing. It is a list because None may be a segment."""
        if self._usefulness < min(LEAST_USEFUL, 2 * self._settings.min_probability):
            return []
        best = self._candidates.least()
        return [best[2]] if best and self._is_worth_a_slot(best[2]) else []

    def offer(self, segment: Segment, value: Value) -> None:
        """Take in a prefetched segment, if it is still worth a slot."""
        if segment not in self.values and self._is_worth_a_slot(segment):
            self._make_room()
            self.values[segment], self._last_use[segment] = value, NEVER
            self._victims.add(segment, is_used=False)
            self._rank([segment])

    def pass_over(self, segment: Segment) -> None:
        """Do not want a segment until the next forecast that names it."""
        self._candidates.discard(segment)

    def remove(self, segment: Segment) -> None:
        """Empty a segment's slot. Users' locks on it hold again if it comes back."""
        if segment in self.values:
            del self.values[segment], self._last_use[segment]
            self._victims.remove(segment)
            self._rank([segment])

    def leave(self, user: Hashable) -> None:
        """Sign a user off."""
        self._unlock(user)
        self._rank(self._forecast.forget(user))

    def _judge_prefetching(self, user: Hashable, came: Segment) -> None:
        """Score the guesses that needed a prefetch. That goes on while none is made."""
        own = self._forecast.users.get(user)
        for segment, _, is_likely in own.terms if own else ():
            if is_likely and self._last_use.get(segment, NEVER) == NEVER:
                self._usefulness += ((segment == came) - self._usefulness) / _MEMORY

    def _is_worth_a_slot(self, segment: Segment) -> bool:
        if len(self.values) < self._settings.slots:
            return True
        victim = self._victims.least()
        return victim is not None and victim[0] < self._forecast.expected_cost.get(segment, 0)

    def _make_room(self) -> None:
        if len(self.values) < self._settings.slots:
            return
        while (victim := self._victims.least(by_recency=not self.predicting)) is None:
            self._unlock(next(iter(self._current)))  # Users outnumber slots.
        self.remove(victim[1])

    def _unlock(self, user: Hashable) -> None:
        if user in self._current:
            segment = self._current.pop(user)
            subtract(self._locks, segment, 1)
            self._rank([segment])

    def _rank(self, segments: Iterable[Segment]) -> None:
        """Put segments whose cost or state has changed in their places in the two queues."""
        costs, likely = self._forecast.expected_cost, self._forecast.likely
        for segment in segments:
            if segment in self.values:
                self._candidates.discard(segment)
                if segment not in self._locks:
                    self._victims.put(segment, costs.get(segment, 0), self._last_use[segment])
            elif segment in likely:
                self._candidates.put(segment, -costs[segment])
            else:
                self._candidates.discard(segment)
