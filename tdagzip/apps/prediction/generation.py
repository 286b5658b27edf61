"""Samples a continuation from a model."""

from collections.abc import Iterator
from random import Random

from tdagzip.apps.prediction.evaluation import Event, Model
from tdagzip.apps.prediction.timing import TimedLeZi


def generate(model: Model[Event], random: Random) -> Iterator[Event]:
    """Draw events for as long as the model predicts any. It observes each, and so is changed.

    The chance of an event that was never seen is shared out among the others.
    """
    while prediction := model.predict():
        events, chances = zip(*prediction, strict=True)
        (event,) = random.choices(events, chances)
        model.observe(event)
        yield event


def draw_wait(timer: TimedLeZi[Event], event: Event, random: Random) -> float:
    """Draw the seconds before `event`, and move `timer` past it without learning them.

    A gamma distribution stands in for the Gaussian: it has the same mean and standard deviation,
    and is never negative.
    """
    mean, sigma = timer.due(event) or timer.due() or (0.0, 0.0)
    timer.observe(event)
    if sigma <= mean * 1e-6 or not mean:
        return mean
    return random.gammavariate((mean / sigma) ** 2, sigma * sigma / mean)
