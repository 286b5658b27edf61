import pickle
from functools import cache
from random import Random

import pytest

from tdagzip.apps.cache import PredictiveCache, replay, rivals, simulation
from tdagzip.apps.cache.forecast import Settings
from tdagzip.apps.cache.policy import LEAST_USEFUL, Policy, Request


@pytest.mark.parametrize("slots", [1, 3, 8])
def test_the_queues_agree_with_a_search_of_every_segment(slots):
    chance = Random(slots)
    policy = Policy(Settings(slots, max_users=4, max_nodes=300))
    for step in range(2000):
        user, segment = chance.randrange(4 + (step % 50 == 0)), int(chance.expovariate(0.3))
        policy.serve(segment, None, Request(user, 1 + segment, 1 + user))
        if step % 7 == 0:
            policy.remove(chance.randrange(9))
        if step % 97 == 0:
            policy.leave(user)
        while step % 2 and (wanted := policy.wanted()):
            policy.offer(wanted[0], None)
        terms = [term for one in policy._forecast.users.values() for term in one.terms]
        costs = {one: sum(t for name, t, _ in terms if name == one) for one, _, _ in terms}
        assert policy._forecast.expected_cost == costs
        assert len(policy.values) <= slots
        free = [costs.get(one, 0) for one in policy.values if one not in policy._current.values()]
        assert (policy._victims.least() or [None])[0] == min(free, default=None)
        absent = [costs[one] for one, _, likely in terms if likely and one not in policy.values]
        floor = 0 if len(policy.values) < slots else min(free, default=float("inf"))
        best = max(absent, default=0) * (policy._usefulness >= LEAST_USEFUL)
        assert [costs[one] for one in policy.wanted()] == ([best] if best > floor else [])


def test_memory_does_not_grow_with_requests_segments_or_users():
    chance, sizes = Random(0), []
    policy = Policy(Settings(10, max_users=3, max_nodes=50))
    for step in range(1, 10_001):
        policy.serve(step // 20 + chance.randrange(5), None, Request(step // 200 + step % 2))
        if step % 500 == 0:
            queues = [one._heap for one in (*policy._victims._rankings, policy._candidates)]
            tables = policy.values, policy._last_use, policy._locks, policy._victims._ghosts
            sizes.append(len(pickle.dumps((policy._forecast, queues, tables))))
    assert sum(sizes[-8:]) < 1.3 * sum(sizes[2:10])


def test_belady_makes_the_fewest_fetches_of_all_choices():
    chance = Random(0)
    for _ in range(30):
        trace = chance.choices("abcde", k=14)

        @cache
        def fewest(now, held, trace=tuple(trace)):
            if now == len(trace):
                return 0
            if trace[now] in held:
                return fewest(now + 1, held)
            rests = [held - {one} for one in held] if len(held) == 3 else [held]
            return 1 + min(fewest(now + 1, rest | {trace[now]}) for rest in rests)

        assert rivals.belady(trace, 3) == fewest(0, frozenset())


def test_without_predictions_the_policy_is_lru():
    trace = Random(0).choices(range(12), k=500)
    policy, faults = Policy(Settings(5)), 0
    policy.predicting = False
    for segment in trace:
        faults += segment not in policy.values
        policy.serve(segment, None, Request())
    assert faults == rivals.lru(trace, 5)


def test_the_replay_counts_what_the_public_cache_does():
    chance = Random(0)
    automata = [simulation.automaton(range(9), Random(user)) for user in range(2)]
    users = chance.choices(range(2), k=800)
    trace = [next(automata[user]) for user in users]
    real = PredictiveCache(str, 5, background=False)
    for segment, user in zip(trace, users, strict=True):
        real.prefetch()
        real.get(segment, user=user)
    score = replay.predictive(trace, users, Settings(5))
    assert score == (real.stats.faults, real.stats.prefetches, real.stats.useless_prefetches)
    assert 0 < score.useless_prefetches < score.prefetches


@pytest.mark.parametrize(("users", "share"), [(10, 1), (6, 0.6), (2, 0.5)])
@pytest.mark.parametrize("seed", range(3))
def test_the_simulation_has_fewer_faults_than_lru(users, share, seed):
    lru, tdag = simulation.simulate(users, seed, Settings(12), 2000)
    assert (lru.requests, tdag.requests, lru.prefetches) == (2000, 2000, 0)
    assert tdag.faults < share * lru.faults
    assert 5 * tdag.faults / 2 < tdag.waited < lru.waited


def popular(count, chance):
    return chance.choices(range(3000), [1 / rank for rank in range(1, 3001)], k=count)


@pytest.fixture(scope="module")
def without_sequence():
    """A trace of plain Zipf requests, our faults on it, and those of the rivals."""
    trace = popular(8000, Random(1))
    ours = replay.predictive(trace, [None] * len(trace), Settings(100))
    return trace, ours.faults, (rivals.arc(trace, 100), rivals.s3_fifo(trace, 100))


def test_with_no_sequence_it_beats_lru_and_comes_within_5_percent_of_the_rivals(without_sequence):
    trace, ours, others = without_sequence
    assert rivals.belady(trace, 100) < min(others) <= max(others) < 0.9 * rivals.lru(trace, 100)
    assert ours < min(1.05 * min(others), 0.93 * rivals.lru(trace, 100))


@pytest.mark.xfail(strict=True, reason="it has about 4% more faults than the better rival")
def test_with_no_sequence_it_comes_within_3_percent_of_the_rivals(without_sequence):
    _, ours, others = without_sequence
    assert ours < 1.03 * min(others)


@pytest.mark.parametrize("rival", [rivals.arc, rivals.s3_fifo])
@pytest.mark.parametrize("slots", [1, 2, 7])
def test_a_rival_keeps_what_fits_and_no_more(rival, slots):
    assert rival([*range(slots)] * 9, slots) == slots
    trace = Random(slots).choices(range(3 * slots), k=900)
    assert rivals.belady(trace, slots) <= rival(trace, slots) < 900


def test_prefetching_stops_while_it_is_useless_and_then_starts_again():
    # Each segment follows its context twice, which earns it a forecast, and then never again.
    lures = [
        one
        for n in range(400)
        for one in (
            -1 - n // 20,
            100 + n,
            -1 - n // 20,
            100 + n,
            *range(1000 + 6 * n, 1006 + 6 * n),
        )
    ]
    habit = [*range(50, 70)] * 100

    def score(trace):
        return replay.predictive(trace, [None] * len(trace), Settings(3, min_probability=0.05))

    assert score(lures).prefetches == score(lures[: len(lures) * 3 // 4]).prefetches > 0
    assert score(lures + habit).faults - score(lures).faults < 0.2 * len(habit)
