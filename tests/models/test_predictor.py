import os
import random
import subprocess
import sys
from math import log2

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import ActiveLeZi, Predictor
from tdagzip.models.predictor.evidence import LEAST_WEIGHT, MOST_WEIGHT, Evidence
from tdagzip.models.predictor.hints import WEIGHTS
from tdagzip.models.predictor.memory import FOLLOWERS


def trained(events, **options):
    model = Predictor(**options)
    for event in events:
        model.observe(event)
    return model


def hits(model, events):
    found = []
    for event in events:
        found.append([symbol for symbol, _ in model.predict(1)] == [event])
        model.observe(event)
    return found


def skewed(count, seed=1):
    rng = random.Random(seed)
    return [int(rng.paretovariate(0.4)) for _ in range(count)]


def test_nothing_is_predicted_before_the_first_event():
    assert Predictor().predict() == Predictor().predict(3) == []
    assert Predictor().probability("a") == 0


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 99), st.integers(1, 200), st.sampled_from([1, 2, 9, 1000]))
def test_every_way_of_asking_gives_the_same_probabilities(seed, count, limit):
    model = trained(skewed(count, seed), max_symbols=limit, max_contexts=limit)
    everything = model.predict()
    chances = [chance for _, chance in everything]
    assert chances == sorted(chances, reverse=True)
    assert min(chances) > 0 and sum(chances) < 1
    assert [(symbol, model.probability(symbol)) for symbol, _ in everything] == everything
    assert model.probability("never seen") == 0
    for top in [*range(40), 10**30]:
        assert model.predict(top) == everything[:top]


def test_every_symbol_seen_is_listed_while_there_is_room():
    events = skewed(1000)
    assert {symbol for symbol, _ in trained(events).predict()} == set(events)


def test_the_remainder_is_the_chance_of_a_new_symbol():
    def remainder(events):
        return 1 - sum(chance for _, chance in trained(events).predict())

    assert remainder(range(500)) > 0.9
    assert remainder("abc" * 170) < 0.01


def test_symbols_of_any_hashable_type_are_predicted():
    cycle = [None, (1, 2), b"x", object(), 0, "", float("nan")]
    assert all(hits(trained(cycle * 3), cycle))


def test_an_unhashable_symbol_changes_nothing():
    model = trained("abcab")
    with pytest.raises(TypeError, match="unhashable"):
        model.observe([])
    model.observe("c")
    assert model.predict() == trained("abcabc").predict()


@pytest.mark.parametrize(
    "options", [{"learning_rate": 2}, {"max_symbols": 0}, {"max_contexts": -1}], ids=str
)
def test_a_bad_setting_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        Predictor(**options)


def test_a_negative_top_is_refused():
    with pytest.raises(ValueError, match="top must be"):
        trained("ab").predict(-1)


def test_asking_does_not_change_later_answers():
    events, asked = skewed(400), Predictor()
    hits(asked, events)
    assert asked.predict() == trained(events).predict()


def test_answers_do_not_depend_on_the_hash_seed():
    code = (
        "import tdagzip; model = tdagzip.Predictor(max_symbols=20, max_contexts=30)\n"
        "for n in range(400): model.observe(str(n * n % 83 % 41))\n"
        "print(model.predict())"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second and b"('" in first


@pytest.mark.parametrize("shared", [1, 4, 10, 25, 50])
def test_a_cycle_that_needs_a_long_context_is_learned(shared):
    cycle = [*range(shared), "left", *range(shared), "right"]
    assert all(hits(trained(cycle * 15), cycle * 3))


def test_a_long_run_is_counted():
    cycle = "a" * 20 + "b"
    assert all(hits(trained(cycle * 40), cycle * 2))


def test_an_old_habit_gives_way_within_a_few_rounds():
    old, new = "abcdef" * 300, "afedcb"
    assert all(hits(trained(old + new * 4), new * 5))


def test_a_new_habit_gets_into_a_full_vocabulary():
    model = trained([*range(40)] * 10 + [*"abcdefgh"] * 20, max_symbols=40)
    assert set("abcdefgh") <= set(model._memory.vocabulary.words)


def test_noise_costs_little_more_than_its_entropy():
    events = random.Random(1).choices("abcdefgh", k=3000)
    model, bits = trained(events[:2000]), 0
    for event in events[2000:]:
        bits -= log2(model.probability(event))
        model.observe(event)
    assert 2.95 < bits / 1000 < 3.1


def test_it_beats_active_lezi_on_drifting_habits():
    rng, events = random.Random(2), [0]
    for _ in range(8):
        habit = rng.sample(range(12), 12)
        for _ in range(250):
            events.append(habit[events[-1]] if rng.random() < 0.7 else rng.randrange(12))
    assert sum(hits(Predictor(), events)) > 1.1 * sum(hits(ActiveLeZi(), events))


def test_memory_and_work_are_bounded_with_an_endless_vocabulary():
    model = Predictor(max_symbols=50, max_contexts=40)
    memory = model._memory
    for number in range(3000):
        model.observe(number if number % 2 else "again")
        assert len(memory.vocabulary.words) <= 50
        assert len(Evidence(memory).candidates) < 50
    assert max(map(len, memory.tables)) == 40
    assert max(len(c.traces) for table in memory.tables for c in table.values()) == FOLLOWERS
    assert model.predict(1)[0][0] == "again"


def test_the_weights_move_only_at_a_rate_above_zero_and_stay_in_range():
    start, events = Predictor()._weights, skewed(1500)
    assert len(start) == WEIGHTS
    assert trained(events, learning_rate=0)._weights == start
    moved = trained(events, learning_rate=1)._weights
    assert moved != start
    assert min(moved) > LEAST_WEIGHT and max(moved) < MOST_WEIGHT
