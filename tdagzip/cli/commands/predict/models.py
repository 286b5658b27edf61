"""Runs the models of `predict` over streams of events."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from tdagzip import TDAG, ActiveLeZi, Definitions, Predictor
from tdagzip.apps.events.reading import Stream
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.blended import blended_tdag
from tdagzip.apps.prediction.evaluation import Model, Score, evaluate
from tdagzip.apps.prediction.shortlists import ShortlistedLeZi
from tdagzip.apps.prediction.timing import TimedLeZi, waits, within_sigma
from tdagzip.cli.files.handles import FileError, blaming
from tdagzip.cli.progress import progress_bar
from tdagzip.models.saving import Saveable, load_any

SAVEABLE: dict[str, type[Any]] = {
    "predictor": Predictor,
    "alz": ActiveLeZi,
    "tdag": TDAG,
    "definitions": Definitions,
}
MODELS: dict[str, Callable[[], Model[str]]] = {
    **SAVEABLE,
    "tdag": blended_tdag,
    "ipam": IPAM,
    "most-frequent": MostFrequent,
}
USUALLY_SCORED = [name for name in MODELS if name != "definitions"]  # That one is much slower.
_FOR_SCORING: dict[str, Callable[[], Model[str]]] = {**MODELS, "alz": ShortlistedLeZi}


class Learned(NamedTuple):
    """A model at the end of a stream."""

    name: str
    model: Model[str]
    timer: TimedLeZi[str] | None  # If the stream has times.
    stream: Stream


class Comparison(NamedTuple):
    """Each model's score on each stream."""

    streams: Sequence[Stream]
    scores: dict[str, list[Score]]
    within_sigma: list[float | None]


def starting_model(name: str, saved: str | None, *, blend: bool) -> tuple[str, Model[str]]:
    """The `saved` model, or else a new one of the kind `name`. Each comes with its kind."""
    if saved is None:
        return name, _new(name, MODELS, blend=blend)
    with blaming(saved):
        model = load_any(saved, SAVEABLE.values())
    return next(kind for kind, cls in SAVEABLE.items() if isinstance(model, cls)), model


def check_target(path: str, inputs: Sequence[str], loaded: str | None, *, force: bool) -> None:
    """Refuse to save over events, or unasked over anything but the model that was loaded."""
    if not os.path.isfile(path):
        return

    def is_target(other: str) -> bool:
        with blaming(other):
            return os.path.samefile(path, 0 if other == "-" else other)

    if any(map(is_target, inputs)):
        raise FileError(path, "the model would replace the events")
    if not force and not (loaded and is_target(loaded)):
        raise FileError(path, "already exists; use -f to replace it")


def save_model(model: Model[str], path: str) -> None:
    """Write one of the `SAVEABLE` models."""
    assert isinstance(model, Saveable)
    with blaming(path):
        model.save(path)


def learn(stream: Stream, name: str, model: Model[str]) -> Learned:
    """Show all of `stream` to `model`."""
    timer: TimedLeZi[str] | None = TimedLeZi() if stream.times else None
    seconds = waits(stream.seconds)
    with _counting("learning", [stream]) as counted:
        for index, event in enumerate(counted(stream)):
            model.observe(event)
            if timer:
                timer.observe(event, seconds[index])
    return Learned(name, model, timer, stream)


def compare(streams: Sequence[Stream], names: Sequence[str], *, blend: bool) -> Comparison:
    """Score a new model of each kind on each stream."""
    names = list(dict.fromkeys(names))
    with _counting("scoring", [*streams] * len(names)) as counted:
        scores = {
            name: [evaluate(_new(name, _FOR_SCORING, blend=blend), counted(one)) for one in streams]
            for name in names
        }
    timing = [within_sigma(one.events, one.seconds) if one.times else None for one in streams]
    return Comparison(streams, scores, timing)


def _new(name: str, kinds: dict[str, Callable[[], Model[str]]], *, blend: bool) -> Model[str]:
    return TDAG() if name == "tdag" and not blend else kinds[name]()


@contextmanager
def _counting(work: str, streams: Sequence[Stream]) -> Iterator[Callable[[Stream], Iterator[str]]]:
    """Give a way through each of `streams` that moves a progress bar."""
    done, total = 0, sum(len(stream.events) for stream in streams)

    def counted(stream: Stream) -> Iterator[str]:
        nonlocal done
        for event in stream.events:
            yield event
            done += 1

    with progress_bar(work, total, lambda: done, unit=" events"):
        yield counted
