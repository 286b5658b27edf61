"""The cache that programs use: the policy, joined to their fetch function and to threads."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from threading import Condition, Thread, current_thread
from typing import Generic, Self

from tdagzip.apps.cache.forecast import Segment, Settings
from tdagzip.apps.cache.policy import Policy, Request, Value
from tdagzip.apps.cache.records import Flight, Stats, weight
from tdagzip.models import arguments

_IDLE_SECONDS = 1.0  # Then the thread ends, so that a cache which nobody closed can be collected.


class PredictiveCache(Generic[Segment, Value]):
    """A cache that learns each user's habits, and fetches ahead. Threads may share it.

    >>> with PredictiveCache(str.upper, slots=2) as cache:
    ...     cache.get("a")
    'A'

    Args:
        fetch: Returns a segment's value. It may be called for different segments at once.
        slots: The most segments held.
        cost: Returns what a wait for a segment costs, in any unit. By default 1.
        min_probability: The least probability, for some user, of a segment that is prefetched.
        max_users: With more, the one who has been idle longest is signed off.
        max_nodes: A user's TDAG starts afresh when it has so many.
        background: Whether a thread prefetches. If not, only `prefetch` does.
    """

    def __init__(
        self,
        fetch: Callable[[Segment], Value],
        slots: int,
        *,
        cost: Callable[[Segment], float] | None = None,
        min_probability: float = Settings.min_probability,
        max_users: int = Settings.max_users,
        max_nodes: int = Settings.max_nodes,
        background: bool = True,
    ) -> None:
        if not callable(fetch):
            raise TypeError(f"fetch must be a function, not {fetch!r}")
        if cost is not None and not callable(cost):
            raise TypeError(f"cost must be a function, not {cost!r}")
        self._fetch, self._cost = fetch, cost
        self._background = arguments.switch("background", background)
        self._settings = Settings(slots, min_probability, max_users, max_nodes)
        self._changed = Condition()  # Guards all below. Never held while `fetch` or `cost` runs.
        self._policy: Policy[Segment, Value] = Policy(self._settings)
        self._flights: dict[Segment, Flight[Value]] = {}
        self._stats = Stats()
        self._worker: Thread | None = None
        self._closed = False

    def get(self, segment: Segment, *, user: Hashable = None, priority: float = 1) -> Value:
        """A segment's value. If it must be fetched, what `fetch` raises is raised here."""
        hash((segment, user))  # These must fail before anything has changed.
        cost = 1 if self._cost is None else weight("a cost", self._cost(segment))
        request = Request(user, cost, weight("priority", priority))
        with self._changed:
            self._require_open()
            is_hit = segment in self._policy.values
            self._count(hits=is_hit, faults=not is_hit)
            while flight := self._flights.get(segment):
                if result := self._join(segment, flight, request):
                    return result[0]
                self._require_open()
            if segment in self._policy.values:
                value = self._policy.values[segment]
                self._serve(segment, value, [request])
                self._wake()
                return value
            flight = self._flights[segment] = Flight(current_thread(), False, [request])
            self._count(fetches=1)
        return self._fly(segment, flight)

    def prefetch(self) -> None:
        """Prefetch in this thread, until nothing more is worth it or another fetch is under way."""
        while True:
            with self._changed:
                if not (wanted := self._wanted()):
                    return
                flight = self._flights[wanted[0]] = Flight(current_thread(), True)
                self._count(fetches=1, prefetches=1, useless_prefetches=1)
            with suppress(Exception):  # Whoever demands the segment will meet the error.
                self._fly(wanted[0], flight)

    def should_give_way(self) -> bool:
        """For a slow `fetch` to poll: whether it is a prefetch that had better stop, by raising."""
        with self._changed:
            flights = list(self._flights.values())
            own = [flight for flight in flights if flight.thread is current_thread()]
            if not own or any(flight.requests for flight in own):
                return False
            if self._closed or own[0].is_stale or len(own) < len(flights):
                own[0].was_cancelled = True
            return own[0].was_cancelled

    def invalidate(self, segment: Segment) -> None:
        """Drop a value that is out of date. No later `get` returns it, even if it is on its way."""
        with self._changed:
            self._policy.remove(segment)
            if flight := self._flights.get(segment):
                flight.is_stale = True
            self._wake()

    def leave(self, user: Hashable = None) -> None:
        """Sign a user off: unlock the user's slot, and forget what was learned."""
        with self._changed:
            self._policy.leave(user)
            self._wake()

    @property
    def stats(self) -> Stats:
        """The counts so far."""
        return self._stats

    def close(self) -> None:
        """Drop all values, and wait for the thread and its prefetch. Later `get`s are refused."""
        with self._changed:
            self._closed = True
            self._policy = Policy(self._settings)
            self._changed.notify_all()
            worker = self._worker
        if worker and worker is not current_thread():
            worker.join()

    def __contains__(self, segment: Segment) -> bool:
        with self._changed:
            return segment in self._policy.values

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _require_open(self) -> None:
        if self._closed:
            raise ValueError("the cache is closed")

    def _count(self, **steps: int) -> None:
        totals = {name: getattr(self._stats, name) + step for name, step in steps.items()}
        self._stats = replace(self._stats, **totals)

    def _serve(self, segment: Segment, value: Value, requests: list[Request]) -> None:
        used = self._policy.used_prefetches
        for request in requests:
            self._policy.serve(segment, value, request)
        if self._policy.used_prefetches > used:
            self._count(useless_prefetches=-1)

    def _join(self, segment: Segment, flight: Flight[Value], request: Request) -> list[Value]:
        """Wait for another thread's fetch. The result is empty if that failed, or went stale."""
        if flight.thread is current_thread():
            raise RuntimeError(f"fetching {segment!r} asks the cache for {segment!r}")
        flight.requests.append(request)
        self._changed.wait_for(lambda: self._flights.get(segment) is not flight)
        return flight.result

    def _fly(self, segment: Segment, flight: Flight[Value]) -> Value:
        fetched: list[Value] = []
        try:
            fetched.append(self._fetch(segment))
            return fetched[0]
        finally:
            with self._changed:
                del self._flights[segment]
                self._land(segment, flight, fetched)
                self._wake()

    def _land(self, segment: Segment, flight: Flight[Value], fetched: list[Value]) -> None:
        """Serve all who waited, in one step, so that no invalidation can fall between them."""
        if not fetched:
            if not flight.was_cancelled:
                self._policy.pass_over(segment)
        elif flight.is_stale:
            self._policy.pass_over(segment)  # Or a segment that always changes is fetched for ever.
        elif self._closed:
            flight.result = fetched
        elif flight.requests:
            flight.result = fetched
            self._serve(segment, fetched[0], flight.requests)
            if flight.is_prefetch:
                self._count(useless_prefetches=-1)
        else:
            self._policy.offer(segment, fetched[0])

    def _wanted(self) -> list[Segment]:
        return [] if self._flights else self._policy.wanted()

    def _wake(self) -> None:
        self._changed.notify_all()
        if self._background and self._worker is None and self._wanted():
            worker = Thread(target=self._work, name="tdagzip-prefetch", daemon=True)
            with suppress(RuntimeError):  # With no thread to be had, demands are still served.
                worker.start()
                self._worker = worker

    def _work(self) -> None:
        while True:
            with suppress(BaseException):  # Not even SystemExit from `fetch` may end this thread.
                self.prefetch()
            with self._changed:
                self._changed.wait_for(lambda: self._closed or self._wanted(), _IDLE_SECONDS)
                if not self._wanted():
                    self._worker = None
                    return
