import copy

import pytest

from tdagzip import TDAG, ActiveLeZi, Definitions, Predictor
from tdagzip.apps.prediction.baselines import IPAM, MostFrequent
from tdagzip.apps.prediction.blended import blended_tdag
from tdagzip.apps.prediction.questions import known_end, known_events, predict_after

DEEP = [Predictor, ActiveLeZi, TDAG, blended_tdag, Definitions]
ALL = [*DEEP, IPAM, MostFrequent]


def taught(make, events):
    model = make()
    for event in events:
        model.observe(event)
    return model


@pytest.mark.parametrize("make", ALL)
def test_a_model_goes_on_as_if_it_had_not_been_asked(make):
    model = taught(make, "abracadabra" * 4)
    twin = copy.deepcopy(model)
    for context in ["", "c", "abr", "abracadabra" * 9]:
        chances = dict(predict_after(model, context))
        assert chances.keys() <= {*"abrcd"} and 0.5 < sum(chances.values()) < 1 + 1e-9
    for event in "cadxabra":
        assert model.predict() == twin.predict()
        model.observe(event)
        twin.observe(event)


@pytest.mark.parametrize("make", DEEP)
def test_earlier_events_of_a_question_tell_contexts_apart(make):
    model = taught(make, "axbcxd" * 30)
    assert [predict_after(model, context, 1)[0][0] for context in ["ax", "cx"]] == ["b", "d"]


@pytest.mark.parametrize("make", DEEP)
@pytest.mark.parametrize("end", ["a", "c"])
def test_the_end_of_the_stream_is_no_part_of_the_question(make, end):
    model = taught(make, "cxdaxbaxbaxb" * 20 + end)
    assert predict_after(model, "x", 1)[0][0] == "b"


@pytest.mark.parametrize("make", [Predictor, ActiveLeZi, TDAG, blended_tdag])
def test_a_burst_at_the_end_of_the_stream_does_not_sway_the_answer(make):
    model = taught(make, "xbxbxbxd" * 10 + "d" * 50)
    assert predict_after(model, "x", 1) == [("b", pytest.approx(0.75, abs=0.05))]


def test_a_blend_counts_every_visit_to_the_context_that_is_asked_about():
    model = taught(blended_tdag, "axb" * 50 + "cxd" + "exd" + "fxd")
    assert predict_after(model, "x", 1) == [("b", pytest.approx(50 / 53, abs=0.05))]


@pytest.mark.parametrize("make", ALL)
def test_a_context_stops_at_an_unknown_event(make):
    assert known_end("a?b?ab", known_events(taught(make, "ab"))) == "ab"
    assert predict_after(make(), "") == []
