"""The Active LeZi paper's synthetic smart home: routines, with stray events among them."""

from collections.abc import Iterator
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from tdagzip import TDAG, ActiveLeZi, Predictor
from tdagzip.apps.lab.scoring import accuracy, share
from tdagzip.apps.prediction.evaluation import Model

PAPER = 0.86
DEVICES, SCENARIOS, EVENTS = 15, 6, 2000
LENGTHS, NOISES = (8, 12), (0.05, 0.07, 0.09, 0.11, 0.13, 0.15)
PLATEAU = 500  # The last events, on which a model is scored.


class Event(NamedTuple):
    """One use of a device."""

    name: str
    wait: float  # Seconds since the event before.
    stray: bool


def routine(chance: Random) -> list[tuple[str, float]]:
    """Devices switched on and off, each with the mean wait before it."""
    lit: set[int] = set()
    steps = []
    for device in chance.choices(range(DEVICES), k=chance.randint(*LENGTHS)):
        lit ^= {device}
        steps.append((f"{device} {'on' if device in lit else 'off'}", chance.uniform(10, 600)))
    return steps


def home(chance: Random, noise: float) -> Iterator[Event]:
    """The same routines day after day, for ever. A share `noise` of the events are strays."""
    for name, mean in cycle([step for _ in range(SCENARIOS) for step in routine(chance)]):
        while chance.random() < noise:
            stray = f"{chance.randrange(DEVICES)} {chance.choice(['on', 'off'])}"
            yield Event(stray, chance.uniform(10, 600), stray=True)
        yield Event(name, max(0.0, chance.gauss(mean, mean / 5)), stray=False)


def data_sets(seed: int) -> dict[float, list[Event]]:
    """A home for each level of noise."""
    chance = Random(seed)
    return {noise: list(islice(home(chance, noise), EVENTS)) for noise in NOISES}


def run(events: list[Event]) -> dict[str, float]:
    """Each model's accuracy at the plateau, and that of someone who knows the routines."""
    names = [event.name for event in events]
    training, test = names[:-PLATEAU], names[-PLATEAU:]
    models: dict[str, Model[str]] = {
        "Active LeZi": ActiveLeZi(),
        "TDAG": TDAG(),
        "Predictor": Predictor(),
    }
    scores = {name: accuracy(model, training, test) for name, model in models.items()}
    return scores | {"not strays": share([not event.stray for event in events[-PLATEAU:]])}
