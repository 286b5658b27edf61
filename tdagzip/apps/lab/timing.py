"""The Active LeZi paper's test of timing: does an event come within a deviation of its mean?"""

from collections.abc import Sequence
from statistics import NormalDist, fmean, pstdev
from typing import NamedTuple

from tdagzip.apps.lab.scoring import share
from tdagzip.apps.lab.smart_home import PLATEAU, Event
from tdagzip.apps.prediction.timing import TimedLeZi

PAPER = 0.70
CALIBRATED = NormalDist().cdf(1) - NormalDist().cdf(-1)  # What the true Gaussians would score.


class Coverage(NamedTuple):
    """Wide guesses cover more, so the share means little without the deviation."""

    within: float
    deviation: float


def run(events: Sequence[Event]) -> dict[str, Coverage]:
    """The coverage at the plateau, with and without knowing which event comes."""
    model: TimedLeZi[str] = TimedLeZi()
    for event in events[:-PLATEAU]:
        model.observe(event.name, event.wait)
    waits = [event.wait for event in events[:-PLATEAU]]
    overall = fmean(waits), pstdev(waits)

    tests = events[-PLATEAU:]
    named, unnamed = [], []
    for event in tests:
        named.append(model.due(event.name) or overall)
        unnamed.append(model.due() or overall)
        model.observe(event.name, event.wait)
    return {
        "Active LeZi, told the event": coverage(tests, named),
        "Active LeZi, not told": coverage(tests, unnamed),
        "one Gaussian for all": coverage(tests, [overall] * len(tests)),
    }


def coverage(events: Sequence[Event], guesses: Sequence[tuple[float, float]]) -> Coverage:
    """Score a mean and a deviation for each event."""
    pairs = zip(events, guesses, strict=True)
    within = [abs(event.wait - mean) <= deviation for event, (mean, deviation) in pairs]
    return Coverage(share(within), fmean(deviation for _, deviation in guesses))
