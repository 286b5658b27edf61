"""The Active LeZi paper's synthetic smart home: routines, with stray events among them."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from tdagzip import TDAG, ActiveLeZi, Predictor
from tdagzip.apps.lab.scoring import accuracy, hits, share
from tdagzip.apps.prediction.evaluation import Model

PAPER = 0.86
PAPER_IN_A_REAL_HOME = 0.47, 0.89  # The first guess, and the first five.
DEVICES, SCENARIOS, EVENTS = 15, 6, 2000
LENGTHS, NOISES = (8, 12), (0.05, 0.07, 0.09, 0.11, 0.13, 0.15)
PLATEAU = 500  # The last events, on which a model is scored.
PROTOCOLS = ("all events", "routine events", "a clean test")
MODELS: dict[str, Callable[[], Model[str]]] = {
    "Active LeZi": ActiveLeZi,
    "TDAG": TDAG,
    "Predictor": Predictor,
}


class Event(NamedTuple):
    """One use of a device."""

    name: str
    wait: float  # Seconds since the event before.
    stray: bool


Routine = list[tuple[str, float]]


def routine(chance: Random) -> Routine:
    """Devices switched on and off, each with the mean wait before it."""
    lit: set[int] = set()
    steps = []
    for device in chance.choices(range(DEVICES), k=chance.randint(*LENGTHS)):
        lit ^= {device}
        steps.append((f"{device} {'on' if device in lit else 'off'}", chance.uniform(10, 600)))
    return steps


def home(chance: Random, noise: float, routines: list[Routine] | None = None) -> Iterator[Event]:
    """The same routines day after day, for ever. A share `noise` of the events are strays."""
    routines = routines or [routine(chance) for _ in range(SCENARIOS)]
    for name, mean in cycle([step for one in routines for step in one]):
        while chance.random() < noise:
            stray = f"{chance.randrange(DEVICES)} {chance.choice(['on', 'off'])}"
            yield Event(stray, chance.uniform(10, 600), stray=True)
        yield Event(name, max(0.0, chance.gauss(mean, mean / 5)), stray=False)


def data_sets(seed: int) -> dict[float, list[Event]]:
    """A home for each level of noise."""
    chance = Random(seed)
    return {noise: list(islice(home(chance, noise), EVENTS)) for noise in NOISES}


def run(events: list[Event]) -> dict[str, dict[str, float]]:
    """Each model's accuracy at the plateau, by three ways of counting that the paper allows."""
    training, test = events[:-PLATEAU], events[-PLATEAU:]
    names = [event.name for event in training]
    scores = {}
    for title, make in MODELS.items():
        results = hits(make(), (event.name for event in events))[-PLATEAU:]
        routine_results = [hit for hit, one in zip(results, test, strict=True) if not one.stray]
        clean = [event.name for event in test if not event.stray]
        ways = share(results), share(routine_results), accuracy(make(), names, clean)
        scores[title] = dict(zip(PROTOCOLS, ways, strict=True))
    return scores
