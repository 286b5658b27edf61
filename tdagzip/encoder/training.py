"""Chooses the samples that a prior keeps, and the recipe that predicts them best."""

import heapq
import random
from collections.abc import Iterable, Iterator
from functools import cache

from tdagzip.encoder import trials
from tdagzip.encoder.prior_menus import RECIPES
from tdagzip.encoder.successors import list_successors
from tdagzip.methods.mix import starts
from tdagzip.methods.prior.learner import ample_room, learner
from tdagzip.methods.prior.stored import LONGEST_SAMPLE, MOST_SAMPLES, Stored
from tdagzip.models.mix.recipe import Recipe

_TRIAL_SIZE = 1 << 18
_LEAST_RANKED = 1 << 15  # Less text than this leaves too many successors unlisted.
_RANKED_SHARE = 3 / 4  # Of the bytes, that a table must spell in one step.
_START_GAIN = 3  # The percentage that the built-in start must save, as it is slower.
_ROOM_FOR_A_RECORD = 1 << 14


def train(samples: Iterable[memoryview], max_size: int) -> Stored:
    """A prior with up to `max_size` bytes of the samples."""
    kept = _draw(_pieces(samples, min(LONGEST_SAMPLE, max_size)), max_size)
    if not kept:
        raise ValueError("there is nothing to train on: no samples, or only empty ones")
    successors = _successors(b"".join(kept))
    trial = kept[: max(1, len(kept) * _TRIAL_SIZE // sum(map(len, kept)))]
    cost = cache(lambda recipe: _late_cost(_code(trial, recipe, successors)))
    recipe = trials.best(RECIPES, cost)
    if len(trial) == len(kept):  # On only some of the samples, the start would seem too good.
        recipe = trials.best([recipe, starts.recipe_of(starts.LIGHT)], cost, _START_GAIN)
    return _code(kept, recipe, successors)


def _pieces(samples: Iterable[memoryview], longest: int) -> Iterator[memoryview]:
    for sample in samples:
        yield from (sample[start : start + longest] for start in range(0, len(sample), longest))


def _draw(samples: Iterable[memoryview], max_size: int) -> list[bytes]:
    """A fair draw that fits, in shuffled order, made without holding all the samples.

    In their own order neighbours are alike, and the model would learn to trust the last sample more
    than a later record can.
    """
    chance = random.Random(0)  # Python promises the same `random()` for a seed in every version.
    kept: list[tuple[float, bytes]] = []
    size, bar = 0, -1.0
    for sample in samples:
        if (lot := chance.random()) > bar:  # Or short samples would fill the gaps.
            heapq.heappush(kept, (lot, bytes(sample)))
            size += len(sample)
        while size > max_size or len(kept) > MOST_SAMPLES:
            bar, dropped = heapq.heappop(kept)
            size -= len(dropped)
    return [sample for _, sample in sorted(kept)]


def _successors(text: bytes) -> bytes | None:
    """A table, if it saves many steps. It makes codes up to 4% longer."""
    if len(text) < _LEAST_RANKED:
        return None
    table, in_first_list = list_successors(text)
    return table if in_first_list > _RANKED_SHARE * len(text) else None


def _code(samples: list[bytes], recipe: Recipe, successors: bytes | None) -> Stored:
    sizes = list(map(len, samples))
    successors = None if recipe.start else successors  # A start knows only plain nibbles.
    recipe = recipe.fitted(sum(sizes) + _ROOM_FOR_A_RECORD)
    model = learner(recipe, successors, sizes)
    codes = [model.learn(False, sample, ample_room(len(sample))) or b"" for sample in samples]
    return Stored(recipe, successors, sizes, codes)


def _late_cost(trial: Stored) -> int:
    """Each sample is coded before it is learned, so the later ones stand in for records to come."""
    return sum(map(len, trial.codes[len(trial.codes) // 2 :]))
