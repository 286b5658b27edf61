import random

import pytest

from tdagzip.encoder import trials


@pytest.mark.parametrize(
    ("margin", "expected"), [(0, ("third", 90)), (10, ("first", 100)), (-1, ("last", 90))]
)
def test_a_candidate_leads_only_if_it_saves_more_than_the_margin(margin, expected):
    costs = {"first": 100, "second": 120, "third": 90, "last": 90}
    assert trials.run(costs, costs.get, margin) == expected


def test_a_candidate_that_comes_twice_is_coded_once():
    coded = []
    trials.best("abab", lambda candidate: coded.append(candidate) or 1)
    assert coded == ["a", "b"]


def test_noise_costs_its_own_length_and_a_run_far_less():
    model, noise = trials.baseline(1), random.Random(1).randbytes(500)
    assert trials.size(model, noise) == 500
    assert not trials.fits(model, noise, 499)
    assert trials.fits(model, bytes(500), 50)


def test_pieces_are_whole_frames_that_do_not_overlap():
    data = b"ab" + b"".join(number.to_bytes(3) for number in range(9000))
    sample = trials.pieces(data, 3, 3000, offset=2)
    numbers = [int.from_bytes(sample[place : place + 3]) for place in range(2, len(sample), 3)]
    assert (sample[:2], len(numbers)) == (b"ab", 1000)
    assert numbers == sorted(set(numbers))
    assert numbers[0] < 2250 < 6750 < numbers[-1] < 9000
