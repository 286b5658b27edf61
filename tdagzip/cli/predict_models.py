"""Runs the models of `predict` over streams of events."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from tdagzip import TDAG, ActiveLeZi, Predictor
from tdagzip.apps.events.reading import Stream
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.evaluation import Model, Score, evaluate
from tdagzip.apps.prediction.timing import TimedLeZi, waits, within_sigma
from tdagzip.cli.progress import progress_bar

MODELS: dict[str, Callable[[], Model[str]]] = {
    "predictor": Predictor,
    "alz": ActiveLeZi,
    "tdag": TDAG,
    "ipam": IPAM,
    "most-frequent": MostFrequent,
}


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


def learn(stream: Stream, name: str) -> Learned:
    """Show all of `stream` to a new model."""
    model = MODELS[name]()
    timer: TimedLeZi[str] | None = TimedLeZi() if stream.times else None
    seconds = waits(stream.seconds)
    with _counting("learning", [stream]) as counted:
        for index, event in enumerate(counted(stream)):
            model.observe(event)
            if timer:
                timer.observe(event, seconds[index])
    return Learned(name, model, timer, stream)


def compare(streams: Sequence[Stream], names: Sequence[str]) -> Comparison:
    """Score a new model of each kind on each stream."""
    names = list(dict.fromkeys(names))
    with _counting("scoring", [*streams] * len(names)) as counted:
        scores = {
            name: [evaluate(MODELS[name](), counted(one)) for one in streams] for name in names
        }
    timing = [within_sigma(one.events, one.seconds) if one.times else None for one in streams]
    return Comparison(streams, scores, timing)


@contextmanager
def _counting(work: str, streams: Sequence[Stream]) -> Iterator[Callable[[Stream], Iterator[str]]]:
    """Give a way through each of `streams` that moves a progress bar, by the events' lengths."""
    done, total = 0, sum(sum(map(len, stream.events)) for stream in streams)

    def counted(stream: Stream) -> Iterator[str]:
        nonlocal done
        for event in stream.events:
            yield event
            done += len(event)

    with progress_bar(work, total, lambda: done):
        yield counted
