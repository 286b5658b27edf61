"""What the manager keeps about its requests and fetches."""

from dataclasses import dataclass, field
from threading import Thread
from typing import Generic

from tdagzip.apps.cache.policy import Request, Value

_MAX_WEIGHT = 1e100  # The product of a cost and a priority must stay finite.


@dataclass(frozen=True, kw_only=True)
class Stats:
    """What a cache has done so far."""

    hits: int = 0
    faults: int = 0  # Requests that had to wait for a fetch.
    fetches: int = 0  # Calls of the fetch function, for any reason.
    prefetches: int = 0
    useless_prefetches: int = 0  # Those that have served no request, as yet.


@dataclass
class Flight(Generic[Value]):
    """A fetch that is under way."""

    thread: Thread
    is_prefetch: bool
    requests: list[Request] = field(default_factory=list)  # Those that wait for it.
    result: list[Value] = field(default_factory=list)  # The value, once they have been served.
    is_stale: bool = False
    was_cancelled: bool = False


def weight(name: str, value: float) -> float:
    """A cost or a priority as a float, or an error that names it."""
    try:
        if 0 <= value <= _MAX_WEIGHT:
            return float(value)
    except TypeError:
        raise TypeError(f"{name} must be a number, not {value!r}") from None
    raise ValueError(f"{name} must be from 0 to {_MAX_WEIGHT:g}, not {value!r}")
