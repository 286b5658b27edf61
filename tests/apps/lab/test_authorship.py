from collections import Counter
from random import Random

import pytest

from tdagzip.apps.lab import samples
from tdagzip.apps.lab.authorship import Judge, decide

WORDS = [f"w{number}" for number in range(60)]


def write(chance, style, count):
    weights = [Random(f"{style}{word}").random() ** 2 for word in WORDS]
    return [" ".join(chance.choices(WORDS, weights, k=300)) for _ in range(count)]


@pytest.mark.parametrize("sizes", [[50], [50, 50], [90, 5, 5], [40, 30, 20, 10], [10] * 200])
def test_samples_have_one_size_and_name_their_sources(sizes):
    texts = [bytes([number]) * size for number, size in enumerate(sizes)]
    size = samples.spare(texts)
    drawn = samples.draw(texts, size)
    assert all(len(one.data) == size and one.sources == set(one.data) for one in drawn)
    for number, text in enumerate(texts):
        can_be_left_out = sum(sizes) - len(text) >= size
        assert any(number not in one.sources for one in drawn) == can_be_left_out


def test_layout_case_and_curled_quotes_are_not_style():
    assert samples.words("It\u2019s\n  \u201cSO\u201d") == samples.words('it\'s "so"')
    assert samples.words("天下a") == ["天", "下", "a"]


def test_the_author_with_little_text_is_still_recognised():
    chance = Random(0)
    judge = Judge({"much": write(chance, "a", 12), "little": write(chance, "b", 2)})
    assert [author == verdict.author for author, verdict in judge.leave_one_out()] == [True] * 14
    assert judge.attribute(write(chance, "b", 1)[0]).author == "little"


def test_with_one_style_neither_more_text_nor_a_left_out_text_helps():
    chance = Random(1)
    judge = Judge({"much": write(chance, "a", 16), "little": write(chance, "a", 4)})
    verdicts = Counter(judge.attribute(text).author for text in write(chance, "a", 30))
    assert 5 <= verdicts["much"] <= 25
    assert sum(author == verdict.author for author, verdict in judge.leave_one_out()) <= 16


def test_an_author_who_suits_every_text_gets_no_advantage():
    known = [("varied", {"varied": 4.0, "plain": 4.5}), ("plain", {"varied": 4.0, "plain": 4.1})]
    costs = {"varied": 4.0, "plain": 4.2}
    assert decide(costs, known) == ("plain", "varied", pytest.approx(0.1))
    assert decide(costs, known[:1]) == ("varied", "plain", pytest.approx(0.2))
