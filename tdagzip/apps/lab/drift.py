"""Active LeZi against the TDAG: how soon each learns a home's routines, and then new ones."""

from collections.abc import Callable
from itertools import islice
from random import Random

from tdagzip.apps.lab.scoring import hits, share
from tdagzip.apps.lab.smart_home import EVENTS, SCENARIOS, home, routine
from tdagzip.apps.prediction.evaluation import Model

HOMES = 6
RUN = 100  # A model has learned once it is right so many times in a row.
PAPER_RATIO = 2  # The TDAG needed twice the examples.


def days(chance: Random) -> tuple[list[str], list[str]]:
    """A home with no strays, and the same home once half of its routines have changed."""
    routines = [routine(chance) for _ in range(SCENARIOS)]
    changed = [routine(chance) if number % 2 else one for number, one in enumerate(routines)]
    before, after = (islice(home(chance, 0, one), EVENTS) for one in (routines, changed))
    return [event.name for event in before], [event.name for event in after]


def examples_needed(results: list[bool]) -> int:
    """How many events came before the first RUN of hits, or all if there is none."""
    starts = (start for start in range(len(results) - RUN) if all(results[start : start + RUN]))
    return next(starts, len(results))


def run(make: Callable[[], Model[str]], seed: int) -> tuple[float, float, float]:
    """The mean examples needed at first and after the change, and the accuracy after it."""
    chance, totals = Random(seed), [0.0, 0.0, 0.0]
    for _ in range(HOMES):
        model = make()
        before, after = (hits(model, events) for events in days(chance))
        scores = examples_needed(before), examples_needed(after), share(after)
        totals = [total + score / HOMES for total, score in zip(totals, scores, strict=True)]
    return totals[0], totals[1], totals[2]
