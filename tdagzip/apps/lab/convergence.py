"""Figure 4 of the Active LeZi paper: how soon a pattern is learned through noise."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from tdagzip import ActiveLeZi
from tdagzip.apps.lab.scoring import accuracy
from tdagzip.apps.prediction.evaluation import Model
from tdagzip.models.lz78 import LZ78, LeZiUpdate

ALPHABET, PATTERN, NOISE = 100, 200, 0.2
CHECKS = (1, 2, 5, 10, 20, 50, 100)  # Repeats of the pattern. The paper has 100 in all.
MODELS: dict[str, Callable[[], Model[int]]] = {
    "Active LeZi": ActiveLeZi,
    "LeZi Update": LeZiUpdate,
    "LZ78": LZ78,
}


def noisy(pattern: Sequence[int], chance: Random) -> list[int]:
    """A copy in which each symbol may have been replaced by another."""
    return [
        (symbol + chance.randrange(1, ALPHABET)) % ALPHABET if chance.random() < NOISE else symbol
        for symbol in pattern
    ]


def run(seed: int) -> Iterator[tuple[int, list[float]]]:
    """After so many noisy repeats, each model's accuracy on the clean pattern."""
    chance = Random(seed)
    pattern = [chance.randrange(ALPHABET) for _ in range(PATTERN)]
    stream = [symbol for _ in range(CHECKS[-1]) for symbol in noisy(pattern, chance)]
    for repeats in CHECKS:  # Fresh models each time, since a test teaches them the clean pattern.
        training = stream[: repeats * PATTERN]
        yield repeats, [accuracy(make(), training, pattern) for make in MODELS.values()]
