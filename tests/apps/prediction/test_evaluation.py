import copy
import math
from dataclasses import astuple
from random import Random

import pytest

from tdagzip import TDAG, ActiveLeZi, Predictor
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.evaluation import Code, Score, evaluate, mean
from tdagzip.apps.prediction.shortlists import ShortlistedLeZi
from tdagzip.models.trie import likeliest

MODELS = [Predictor, ActiveLeZi, TDAG, IPAM, MostFrequent]


@pytest.mark.parametrize("make", MODELS)
def test_the_code_is_complete_and_finite_at_every_step(make):
    model, code, seen = make(), Code(), set()
    for event in "abababababcabdaabeeeeeeeea":
        chances = dict(model.predict())
        chances["new"] = sum(chances.values())
        costs = [copy.deepcopy(code).spend(chances.get(one, 0), one) for one in [*seen, "new"]]
        assert all(map(math.isfinite, costs))
        assert sum(2**-bits for bits in costs) == pytest.approx(1)
        code.spend(chances.get(event if event in seen else "new", 0), event)
        model.observe(event)
        seen.add(event)


@pytest.mark.parametrize("make", MODELS)
def test_no_model_beats_the_entropy_of_dice_or_is_far_above_it(make):
    assert 1.99 < evaluate(make(), Random(1).choices("abcd", k=1500)).bits < 2.1


def test_an_event_is_predicted_before_it_is_learned():
    score = evaluate(MostFrequent(), "aabab")
    assert (score.events, score.top1, score.top5) == (5, 2 / 5, 3 / 5)


def test_each_stream_counts_once_in_the_mean():
    assert mean([Score(1, 0, 0.5, 3), Score(99, 1, 1, 1)]) == Score(100, 0.5, 0.75, 2)


def test_ipam_starts_a_row_from_the_default_and_decays_it():
    model = IPAM()
    for event in "aba":
        model.observe(event)
    assert model.predict() == [("b", pytest.approx(0.2)), ("a", pytest.approx(0.16))]


class Listing:
    """Hides a model's short cuts."""

    def __init__(self, model):
        self.observe, self.predict = model.observe, model.predict


@pytest.mark.parametrize("make", [Predictor, ShortlistedLeZi, MostFrequent])
def test_the_short_cuts_change_no_score_and_never_list_every_event(make, monkeypatch):
    chance = Random(1)
    events = [chance.choice([number, number % 7, chance.randrange(300)]) for number in range(1500)]
    slow = evaluate(Listing(make()), events)
    listed = []
    for module in "models.alz", "models.predictor.model", "apps.prediction.baselines":
        monkeypatch.setattr(
            f"tdagzip.{module}.likeliest",
            lambda all, top: listed.append(len(all)) or likeliest(all, top),
        )
    assert astuple(evaluate(make(), events)) == pytest.approx(astuple(slow))
    assert sum(count > 200 for count in listed) < 15
