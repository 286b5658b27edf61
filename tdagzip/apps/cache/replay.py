"""Replays a trace of requests. It has no times, so each prefetch ends before the next request."""

from collections import OrderedDict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from tdagzip.apps.cache.forecast import Settings
from tdagzip.apps.cache.policy import Policy, Request
from tdagzip.apps.cache.ranking import Ranking


class Score(NamedTuple):
    """How a policy did."""

    faults: int
    prefetches: int = 0
    useless_prefetches: int = 0


def lru(segments: Sequence[Hashable], slots: int) -> Score:
    """Evict the least recently used."""
    held: OrderedDict[Hashable, None] = OrderedDict()
    faults = 0
    for segment in segments:
        faults += segment not in held
        held[segment] = None
        held.move_to_end(segment)
        if len(held) > slots:
            held.popitem(last=False)
    return Score(faults)


def belady(segments: Sequence[Hashable], slots: int) -> Score:
    """Evict what is needed last: the fewest fetches, if each requested segment must take a slot."""
    upcoming: dict[Hashable, int] = {}
    next_use = [0] * len(segments)
    for now in reversed(range(len(segments))):
        next_use[now] = upcoming.get(segments[now], len(segments))
        upcoming[segments[now]] = now
    held: set[Hashable] = set()
    ranking: Ranking[Hashable] = Ranking()
    faults = 0
    for segment, when in zip(segments, next_use, strict=True):
        if segment not in held:
            faults += 1
            if len(held) == slots and (victim := ranking.least()):
                held.remove(victim[1])
                ranking.discard(victim[1])
            held.add(segment)
        ranking.put(segment, -when)
    return Score(faults)


def predictive(
    segments: Sequence[Hashable], users: Sequence[Hashable], settings: Settings
) -> Score:
    """The predictive cache, which starts knowing nothing and learns as it goes."""
    policy: Policy[Hashable, None] = Policy(settings)
    faults = prefetches = 0
    for segment, user in zip(segments, users, strict=True):
        while wanted := policy.wanted():
            policy.offer(wanted[0], None)
            prefetches += 1
        faults += segment not in policy.values
        policy.serve(segment, None, Request(user))
    return Score(faults, prefetches, prefetches - policy.used_prefetches)
