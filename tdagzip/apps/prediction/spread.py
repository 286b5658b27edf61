"""The median and range of past waits. Real waits are too skewed for a mean and a deviation."""

from collections.abc import Sequence
from statistics import quantiles
from typing import NamedTuple

from tdagzip.apps.prediction.evaluation import Event

ENOUGH = 10  # A context of several events needs so many waits: one for each tenth.
LONGEST_CONTEXT = 8  # This bounds the work where a stream repeats itself.


class Spread(NamedTuple):
    """Some waits, in seconds."""

    median: float
    low: float  # The 10th percentile,
    high: float  # and the 90th.
    waits: int  # How many there were.


def spread(
    events: Sequence[Event],
    waits: Sequence[float | None],
    context: Sequence[Event],
    event: Event | None = None,
) -> Spread | None:
    """Of the `waits` for `event`, or for any, after the longest end of `context` that has enough.

    The last event alone needs only one. With none, every wait for `event` counts.
    """
    found = {
        place: wait
        for place, wait in enumerate(waits)
        if wait is not None and (event is None or events[place] == event)
    }
    for back, earlier in enumerate(reversed(context[-LONGEST_CONTEXT:]), 1):
        matching = {
            place: wait
            for place, wait in found.items()
            if place >= back and events[place - back] == earlier
        }
        if len(matching) < (1 if back == 1 else ENOUGH):
            break
        found = matching
    if not found:
        return None
    seconds = [*found.values()]
    tenths = quantiles(seconds, n=10, method="inclusive") if len(seconds) > 1 else seconds * 9
    return Spread(tenths[4], tenths[0], tenths[-1], len(seconds))
