import copy
import math
from random import Random

import pytest

from tdagzip import TDAG, ActiveLeZi, Predictor
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.evaluation import Code, Score, evaluate, mean

MODELS = [Predictor, ActiveLeZi, TDAG, IPAM, MostFrequent]


@pytest.mark.parametrize("make", MODELS)
def test_the_code_is_complete_and_finite_at_every_step(make):
    model, code, seen = make(), Code(), set()
    for event in "abababababcabdaabeeeeeeeea":
        prediction = model.predict()
        costs = [copy.deepcopy(code).spend(prediction, one) for one in [*seen, "new"]]
        assert all(map(math.isfinite, costs))
        assert sum(2**-bits for bits in costs) == pytest.approx(1)
        code.spend(prediction, event)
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
