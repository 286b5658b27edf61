from itertools import pairwise
from random import Random

import pytest

from tdagzip import ActiveLeZi
from tdagzip.apps.lab import convergence, smart_home, timing, unix
from tdagzip.apps.lab.scoring import hits


def test_an_event_is_predicted_before_it_is_learned():
    assert hits(ActiveLeZi(), "aab") == [False, True, False]


def test_noise_replaces_a_fifth_of_the_pattern():
    copy = convergence.noisy([7] * 5000, Random(0))
    assert copy.count(7) / 5000 == pytest.approx(0.8, abs=0.02)


def test_active_lezi_converges_before_lezi_update():
    curve = convergence.run(seed=1)
    (_, first), _, (_, third) = next(curve), next(curve), next(curve)
    assert first[0] < third[0] > 2 * third[1]


def test_a_home_is_its_routines_with_the_stated_share_of_strays():
    for noise, events in smart_home.data_sets(seed=2).items():
        assert sum(event.stray for event in events) / 2000 == pytest.approx(noise, abs=0.025)
        names = [event.name for event in events if not event.stray]
        assert any(names[day:] == names[:-day] for day in range(6 * 8, 6 * 12 + 1))


def test_the_seed_alone_chooses_the_homes():
    assert smart_home.data_sets(1) == smart_home.data_sets(1) != smart_home.data_sets(2)


def test_coverage_counts_the_waits_within_one_deviation():
    events = [smart_home.Event("a", wait, stray=False) for wait in (7, 8, 12, 13)]
    assert timing.coverage(events, [(10, 2)] * 4) == (0.5, 2)


def test_context_narrows_the_predicted_time():
    told, untold, overall = timing.run(smart_home.data_sets(0)[0.05]).values()
    assert told.deviation < untold.deviation < overall.deviation


@pytest.mark.parametrize("count", [200, 299, 300, 599, 600, 601, 10_000])
def test_unix_tests_do_not_overlap_and_end_the_history(count):
    starts = unix.starts(count)
    assert starts[0] >= 100
    assert starts[-1] == count - 100
    assert all(later - earlier >= 100 for earlier, later in pairwise(starts))


def test_unix_scores_only_the_tests():
    scores = unix.run([[str(n) for n in range(50)] + ["cd", "ls"] * 75])
    assert scores["Active LeZi"] == scores["IPAM"] == 1
    assert scores["most frequent"] <= 0.5
