"""Asks a model what follows some events, and leaves the model as it was.

The events are the whole context: what the model saw last has no place in it. Each kind of model
keeps its context in its own way, so each has a function here. Most move a shallow copy's state.
"""

from collections.abc import Container, Hashable, Sequence
from copy import copy
from functools import singledispatch
from typing import Any

from tdagzip import TDAG, ActiveLeZi, Definitions, Predictor
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.evaluation import Event, Model
from tdagzip.apps.prediction.timing import TimedLeZi
from tdagzip.models.definitions.weights import NOTHING
from tdagzip.models.predictor.memory import ORDERS
from tdagzip.models.trie import Node, likeliest

_Answer = list[tuple[Any, float]]
_Context = Sequence[Hashable]


def known_events(model: Model[Event]) -> Container[Event]:
    """The events that `model` has seen, and not forgotten."""
    match model:
        case Predictor():
            return model._memory.vocabulary.words
        case TDAG() | ActiveLeZi():
            return model.root.children
        case IPAM():
            return model._rows
    return dict(model.predict())


def known_end(events: Sequence[Event], known: Container[Event]) -> Sequence[Event]:
    """The events after the last unknown one. No context that a model has seen reaches past that."""
    starts = (place for place, event in enumerate(events, 1) if event not in known)
    return events[max(starts, default=0) :]


@singledispatch
def predict_after(model: Model[Any], context: _Context, top: int | None = None) -> _Answer:
    """What `predict` gives in a `context` of known events, oldest first."""
    raise TypeError(f"cannot put a question to a {type(model).__name__}")


@predict_after.register(MostFrequent)
def _most_frequent(model: MostFrequent[Any], _context: _Context, top: int | None = None) -> _Answer:
    return model.predict(top)


@predict_after.register(IPAM)
def _ipam(model: IPAM[Any], context: _Context, top: int | None = None) -> _Answer:
    asked = copy(model)
    asked._row = model._rows[context[-1]] if context else model._default
    return asked.predict(top)


@predict_after.register(TDAG)
def _tdag(model: TDAG[Any], context: _Context, top: int | None = None) -> _Answer:
    asked = copy(model)
    asked.state = _state(model.root, context)
    if model._blend:
        # The blend's counts leave out what longer contexts foresaw. A question has no longer one,
        # so its longest speaks with all its visits.
        longest = asked.state[-1]
        visits = {symbol: child.in_count for symbol, child in longest.children.items()}
        asked._blend = copy(model._blend)
        asked._blend.counts = model._blend.counts | {longest: visits}
    return asked.predict(top)


@predict_after.register(ActiveLeZi)
def _alz(model: ActiveLeZi[Any], context: _Context, top: int | None = None) -> _Answer:
    return _lezi_after(model, context).predict(top)


@predict_after.register(Predictor)
def _predictor(model: Predictor[Any], context: _Context, top: int | None = None) -> _Answer:
    # Its weights judge how lately things came, which is just what a question leaves out. So its
    # counts answer alone: each context adds one null outcome, whose share goes to the shorter ones.
    memory, latest = model._memory, tuple(reversed(context))
    vocabulary = memory.vocabulary
    chances = {word.symbol: word.count / vocabulary.total for word in vocabulary.ranked}
    for order, table in zip(ORDERS, memory.tables, strict=True):
        if order <= len(latest) and (found := table.get(latest[:order])):
            hits = {event: trace.bit_count() for event, trace in found.traces.items()}
            outcomes = max(found.visits, sum(hits.values())) + 1
            rest = outcomes - sum(hits.values())
            chances = {
                event: (hits.get(event, 0) + rest * shorter) / outcomes
                for event, shorter in chances.items()
            }
    return likeliest(chances, top)


@predict_after.register(Definitions)
def _definitions(model: Definitions, context: _Context, top: int | None = None) -> _Answer:
    asked = Definitions()
    asked._history = model._history
    if not asked.predict(1):  # This climbs.
        return []
    forecast = asked._forecast
    assert forecast is not None
    # A question may begin anywhere in a phrase, as often as that phrase is used.
    weights = forecast._model.weights
    forecast._ended = {NOTHING: float(sum(forecast._starting_weights.values()))}
    forecast._unfinished = {
        (symbol, place): float(weights[symbol])
        for symbol, phrase in enumerate(forecast._phrases)
        for place in range(1, len(phrase))
    }
    for event in context:
        forecast.append(event)
    return asked.predict(top)


def timer_after(timer: TimedLeZi[Event], context: Sequence[Event]) -> TimedLeZi[Event]:
    """A timer whose `due` is for `context`. It shares its counts, so it must observe nothing."""
    asked = copy(timer)
    asked.model = _lezi_after(timer.model, context)
    return asked


def _lezi_after(model: ActiveLeZi[Event], context: Sequence[Event]) -> ActiveLeZi[Event]:
    root, *longer = map(copy, _state(model.root, context))
    for node in longer:  # The question is a null outcome, which lets shorter contexts have a say.
        node.in_count += 1
    asked = copy(model)
    asked.state = [root, *longer, Node()]  # The last is the whole window, which does not predict.
    return asked


def _state(root: Node[Event], context: Sequence[Event]) -> list[Node[Event]]:
    """The root, and the nodes for ends of `context` that something has followed, shortest first."""
    state = [root]
    for event in context:
        children = (node.children.get(event) for node in state)
        state = [root, *(child for child in children if child and child.children)]
    return state
