import statistics
from itertools import accumulate
from random import Random

import pytest

from tdagzip.apps.prediction.generation import draw_wait
from tdagzip.apps.prediction.timing import Gaussian, TimedLeZi, within_sigma


def test_merged_gaussians_are_that_of_the_pooled_values():
    parts, merged = [[1, 2, 6], [10, 30]], Gaussian()
    for part in parts:
        merged.add(statistics.mean(part), len(part), statistics.pvariance(part))
    assert merged.mean == pytest.approx(9.8)
    assert merged.variance == pytest.approx(statistics.pvariance([1, 2, 6, 10, 30]))


def test_the_wait_depends_on_the_context():
    model = TimedLeZi()
    for event, seconds in [("a", 1), ("x", 10), ("b", 1), ("x", 500)] * 50 + [("a", 1)]:
        model.observe(event, seconds)
    assert [model.due("x")[0], model.due()[0]] == pytest.approx([10, 10], abs=0.1)
    assert model.due("never") is None


def test_a_model_that_starts_again_forgets_its_waits():
    model = TimedLeZi(max_nodes=50)
    for event in range(1000):
        model.observe(event, 1)
    assert len(model._waits) <= 50


def test_about_two_thirds_of_normal_waits_are_within_sigma():
    random = Random(1)
    times = list(accumulate(random.gauss(100, 10) for _ in range(1500)))
    # In theory 68%, but a long context has few waits, which understate the spread.
    assert 0.6 < within_sigma("abc" * 500, times) < 0.72


def test_drawn_waits_keep_the_mean_and_are_never_negative():
    model, random = TimedLeZi(max_window=1), Random(1)
    for seconds in [0, 0, 0, 40] * 5:
        model.observe("a", seconds)
    drawn = [draw_wait(model, "a", random) for _ in range(3000)]
    assert min(drawn) >= 0
    assert statistics.mean(drawn) == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_an_impossible_wait_is_refused(seconds):
    with pytest.raises(ValueError, match="seconds must be finite"):
        TimedLeZi().observe("a", seconds)
