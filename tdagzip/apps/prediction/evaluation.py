"""Scores a model online: it predicts each event, and then learns it."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Generic, Protocol, TypeVar, runtime_checkable

Event = TypeVar("Event", bound=Hashable)


class Model(Protocol[Event]):
    """What every predictor offers."""

    def observe(self, symbol: Event, /) -> None:
        """Learn that `symbol` came next."""

    def predict(self, top: int | None = None) -> list[tuple[Event, float]]:
        """The next symbols with their probabilities, likeliest first."""


@runtime_checkable
class _Queryable(Model[Event], Protocol[Event]):
    """A model that gives one chance without listing every known event, which is slow."""

    def probability(self, symbol: Event, /) -> float:
        """What `predict()` gives to `symbol`."""

    def _spent(self) -> float:
        """The sum of all that `predict()` gives."""


@dataclass(frozen=True)
class Score:
    """How well a model did."""

    events: int
    top1: float  # The share of the events that were its first choice.
    top5: float  # The share that were among its first five.
    bits: float  # For each event, in the `Code`.


class Code(Generic[Event]):
    """Makes a complete code of any model's predictions, so that no event costs infinitely much.

    The outcomes are the events seen so far, and "a new one". Three experts are mixed: the model,
    whose unspent probability goes to "new"; an even choice among the events seen; and "new" for
    certain. An expert's weight is its share of the credit for past events, so each model is
    smoothed as much as it has shown that it needs. The spelling of a new event is the same for
    every model, and is not counted.
    """

    def __init__(self) -> None:
        self.seen: set[Event] = set()
        self._credits = [1.0, 1.0, 1.0]

    def spend(self, chance: float, event: Event) -> float:
        """The bits that `event` costs. The code learns from it.

        `chance` is the model's for that event or, if it is new, for all the others together.
        """
        seen = self.seen
        if not seen:  # The first event can only be new.
            seen.add(event)
            return 0.0
        chances = (
            (chance, 1 / len(seen), 0.0) if event in seen else (max(0.0, 1 - chance), 0.0, 1.0)
        )
        seen.add(event)
        terms = [credit * own for credit, own in zip(self._credits, chances, strict=True)]
        whole = sum(terms)
        bits = math.log2(sum(self._credits) / whole)
        for expert, term in enumerate(terms):
            self._credits[expert] += term / whole
        return bits


def evaluate(model: Model[Event], events: Iterable[Event]) -> Score:
    """Run `model` through `events`. Every one counts, even those that it had never seen."""
    code: Code[Event] = Code()
    count = top1 = top5 = 0
    bits = 0.0
    queryable = model if isinstance(model, _Queryable) else None
    for event in events:
        chances = dict(model.predict(5 if queryable else None))
        if event in code.seen:
            chance = queryable.probability(event) if queryable else chances.get(event, 0.0)
        else:
            chance = queryable._spent() if queryable else sum(chances.values())
        choices = list(islice(chances, 5))
        count += 1
        top1 += event in choices[:1]
        top5 += event in choices
        bits += code.spend(chance, event)
        model.observe(event)
    if not count:
        raise ValueError("there are no events to score")
    return Score(count, top1 / count, top5 / count, bits / count)


def mean(scores: Sequence[Score]) -> Score:
    """The mean of several streams' scores, in which a short stream counts as much as a long one."""
    return Score(
        sum(score.events for score in scores),
        sum(score.top1 for score in scores) / len(scores),
        sum(score.top5 for score in scores) / len(scores),
        sum(score.bits for score in scores) / len(scores),
    )
