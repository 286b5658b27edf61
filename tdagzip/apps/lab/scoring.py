"""What several experiments measure."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tdagzip.apps.prediction.evaluation import Event, Model


class Match(NamedTuple):
    """How what was found compares with the truth."""

    precision: float  # The share of the found that is true.
    recall: float  # The share of the true that was found.

    @classmethod
    def of(cls, both: float, found: float, true: float) -> "Match":
        """From the sizes of the two sets, and of what they share."""
        return cls(both / found if found else 0.0, both / true if true else 0.0)


def hits(model: Model[Event], events: Iterable[Event]) -> list[bool]:
    """For each event, whether it was the model's first choice. The model then learns it."""
    results = []
    for event in events:
        results.append([choice for choice, _ in model.predict(1)] == [event])
        model.observe(event)
    return results


def accuracy(model: Model[Event], training: Iterable[Event], test: Iterable[Event]) -> float:
    """The share of `hits` in `test`, once the model has learned `training`."""
    for event in training:
        model.observe(event)
    return share(hits(model, test))


def share(results: Sequence[bool]) -> float:
    """The share that are true."""
    return sum(results) / len(results)
