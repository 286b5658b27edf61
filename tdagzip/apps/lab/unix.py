"""The Active LeZi paper's Unix test: learn a user's first n commands, and predict the next 100."""

from collections.abc import Callable, Sequence
from statistics import fmean

from tdagzip import TDAG, ActiveLeZi
from tdagzip.apps.lab.scoring import accuracy
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.blended import blended_tdag
from tdagzip.apps.prediction.evaluation import Model

PAPER = {"Active LeZi": 0.4134, "IPAM": 0.40, "TDAG": 0.40}
TEST = 100
MOST_TESTS = 5  # For one user. The paper does not give n, so we spread it over the history.
MODELS: dict[str, Callable[[], Model[str]]] = {
    "Active LeZi": ActiveLeZi,
    "IPAM": IPAM,
    "TDAG": TDAG,
    "TDAG, blended": blended_tdag,
    "most frequent": MostFrequent,
}


def starts(count: int) -> list[int]:
    """The values of n for `count` commands, at least 2 * TEST: the last test ends the history."""
    tests = min(MOST_TESTS, count // TEST - 1)
    return [count * (test + 1) // (tests + 1) - TEST for test in range(1, tests + 1)]


def score(model: Model[str], commands: Sequence[str]) -> float:
    """Top-1 accuracy over the tests. The model goes on learning during each."""
    scores, seen = [], 0
    for start in starts(len(commands)):
        scores.append(accuracy(model, commands[seen:start], commands[start : start + TEST]))
        seen = start + TEST
    return fmean(scores)


def run(users: Sequence[Sequence[str]]) -> dict[str, float]:
    """Each model's mean accuracy over the users."""
    return {name: fmean(score(make(), user) for user in users) for name, make in MODELS.items()}
