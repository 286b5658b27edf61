"""Replays a trace of requests. It has no times, so each prefetch ends before the next request."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from tdagzip.apps.cache.forecast import Settings
from tdagzip.apps.cache.policy import Policy, Request


class Score(NamedTuple):
    """How a policy did."""

    faults: int
    prefetches: int = 0
    useless_prefetches: int = 0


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
