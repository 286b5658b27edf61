"""The mass storage system of Laird and Saul's section 4.3, with simulated users and time."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf
from random import Random

from tdagzip.apps.cache.forecast import Settings
from tdagzip.apps.cache.policy import Policy, Request

# The paper's numbers.
SLOTS = 12
SEGMENTS = 30
GROUPS = (10, 6, 2)  # Users, who divide the segments equally.
TRANSFER_SECONDS = 5, 20
STATES = 9, 30
OUT_DEGREE = 3
# Our reading of its "tens of thousands" of requests, and of processing that takes "roughly an
# order of magnitude longer" than the transfer.
REQUESTS = 20_000
PROCESSING_FACTOR = 5, 15


@dataclass
class Run:
    """The counts of one run."""

    requests: int = 0
    faults: int = 0
    waited: float = 0
    prefetches: int = 0  # Those that ended before any demand came.
    useless_prefetches: int = 0
    aborted_prefetches: int = 0


def automaton(segments: Sequence[int], chance: Random) -> Iterator[int]:
    """The endless requests of a random stochastic deterministic finite automaton."""
    count = chance.randint(*STATES)
    states = []
    for state in range(count):
        labels = chance.sample(segments, chance.randint(1, OUT_DEGREE))
        # The first arcs form a ring, so that every state stays active.
        targets = [(state + 1) % count, *(chance.randrange(count) for _ in labels[1:])]
        arcs = list(zip(labels, targets, strict=True))
        states.append((arcs, [1 - chance.random() for _ in arcs]))
    state = 0
    while True:
        [(segment, state)] = chance.choices(*states[state])
        yield segment


def simulate(users: int, seed: int, settings: Settings, requests: int) -> tuple[Run, Run]:
    """A run with LRU while the TDAGs learn, and then one on new requests with their predictions."""
    chance = Random(f"{seed} {users}")
    seconds = [chance.uniform(*TRANSFER_SECONDS) for _ in range(SEGMENTS)]
    automata = [
        automaton(range(user, SEGMENTS, users), Random(chance.random())) for user in range(users)
    ]
    policy: Policy[int, None] = Policy(settings)
    policy.predicting = False
    lru = Storage(policy, seconds, chance).run(automata, requests)
    policy.predicting = True
    return lru, Storage(policy, seconds, chance).run(automata, requests)


class Storage:
    """One drive, which serves demands in their order, and prefetches when there are none."""

    def __init__(self, policy: Policy[int, None], seconds: Sequence[float], chance: Random) -> None:
        self._policy, self._seconds, self._chance = policy, seconds, chance
        self._counts = Run()
        self._now = 0.0
        self._due: list[tuple[float, int]] = []  # When each user who is not waiting will next ask.
        self._demands: deque[tuple[int, int, float]] = deque()  # Segment, user, and since when.
        self._reading: int | None = None
        self._is_prefetch = False
        self._read_at = inf

    def run(self, users: Sequence[Iterator[int]], requests: int) -> Run:
        """Serve so many requests. No two users may ask for the same segment."""
        counts = self._counts
        used = self._policy.used_prefetches
        self._due = [(0.0, user) for user in range(len(users))]
        while counts.requests < requests or self._demands:
            if counts.requests < requests and self._due and self._due[0][0] < self._read_at:
                self._now, user = heappop(self._due)
                self._ask(next(users[user]), user)
            else:
                self._finish_reading()
            if self._reading is None:
                self._start_reading()
        counts.useless_prefetches = counts.prefetches - (self._policy.used_prefetches - used)
        return counts

    def _ask(self, segment: int, user: int) -> None:
        self._counts.requests += 1
        if segment in self._policy.values:
            self._serve(segment, user)
            return
        self._counts.faults += 1  # Even if its prefetch has begun.
        self._demands.append((segment, user, self._now))
        if self._is_prefetch and self._reading != segment:
            self._counts.aborted_prefetches += 1
            self._reading = None
        self._is_prefetch = False

    def _serve(self, segment: int, user: int) -> None:
        self._policy.serve(segment, None, Request(user, self._seconds[segment]))
        processing = self._seconds[segment] * self._chance.uniform(*PROCESSING_FACTOR)
        heappush(self._due, (self._now + processing, user))

    def _start_reading(self) -> None:
        if wanted := [self._demands[0][0]] if self._demands else self._policy.wanted():
            self._reading, self._is_prefetch = wanted[0], not self._demands
            self._read_at = self._now + self._seconds[wanted[0]]

    def _finish_reading(self) -> None:
        assert self._reading is not None
        self._now = self._read_at
        if self._is_prefetch:
            self._counts.prefetches += 1
            self._policy.offer(self._reading, None)
        else:
            segment, user, since = self._demands.popleft()
            self._counts.waited += self._now - since
            self._serve(segment, user)
        self._reading, self._is_prefetch, self._read_at = None, False, inf
