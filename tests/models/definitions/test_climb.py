import math
import random
from collections import Counter
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdagzip.models.definitions.climb import Climber, climb
from tdagzip.models.definitions.code import Code
from tdagzip.models.definitions.gain import BIT, log, log_factorial
from tdagzip.models.definitions.pairs import Pairs

texts = st.lists(st.sampled_from(["a", "b", "aaa", "abc", "cab"]), max_size=60).map("".join)


def rewritten(body, pair, symbol):
    """By a plain scan, with no index."""
    result = []
    for one in body:
        if result and (result[-1], one) == pair:
            result[-1] = symbol
        else:
            result.append(one)
    return result


def with_definition(code, pair):
    symbol = len(code.alphabet) + len(code.definitions)
    return Code(code.alphabet, [*code.definitions, pair], rewritten(code.body, pair, symbol))


@given(st.integers(1, 2**32 - 1))
def test_integer_logarithms_are_close_to_the_real_ones(n):
    assert log(n) / BIT == pytest.approx(math.log2(n), abs=3e-8)
    exact = math.lgamma(n + 1) / math.log(2)
    assert log_factorial(n) / BIT == pytest.approx(exact, abs=1e-3 + 3e-8 * n)


@given(texts.filter(lambda text: len(text) > 20), st.integers(0, 3))
def test_with_nothing_forbidden_the_gain_is_the_change_in_the_codes_probability(text, steps):
    climber = Climber(text, "abc", forbid=False)
    code = climber.climb(steps)
    for pair in product(range(3 + len(code.definitions)), repeat=2):
        if len(code.phrase(pair[0]) + code.phrase(pair[1])) <= len(text):
            saved = code.bits(forbid=False) - with_definition(code, pair).bits(forbid=False)
            assert climber.pair_gain(pair) / BIT == pytest.approx(saved, abs=0.005)


@pytest.mark.parametrize("pair", list(product(range(3), repeat=2)))
def test_with_successors_forbidden_the_gain_is_close_to_that_change(pair):
    text = "".join(random.Random(1).choices(["ab", "ac", "c", "bb", "ca"], k=1000))
    climber = Climber(text, "abc", forbid=True)
    code = climber.climb(0)
    after = with_definition(code, pair)
    estimated_part = after.bits(forbid=False) - after.bits()
    error = climber.pair_gain(pair) / BIT - (code.bits() - after.bits())
    # The estimate uses the final weights throughout, and those of three letters wander at first.
    assert abs(error) < 0.2 * estimated_part


@given(texts, st.randoms(use_true_random=False))
def test_the_index_of_pairs_agrees_with_a_rescan_after_every_rewrite(text, chance):
    body = [ord(letter) - ord("a") for letter in text]
    pairs = Pairs(body)
    for symbol in range(3, 12):
        assert {pair: len(at) for pair, at in pairs.places.items()} == Counter(pairwise(body))
        pair = chance.choice([*pairs.places, (0, 0)])
        body = rewritten(body, pair, symbol)
        assert pairs.count(pair) == body.count(symbol)
        pairs.rewrite(pair, symbol)
        assert list(pairs.body()) == body


@given(texts, st.booleans())
def test_a_climb_gives_a_legal_code_for_its_text(text, forbid):
    code = climb(text, forbid=forbid)
    assert code.text() == list(text)
    assert code.probability() > 0


def test_the_first_steps_take_the_best_of_all_pairs_and_the_gains_add_up(prose):
    text = prose[:600]
    code = climb(text, max_definitions=0, forbid=False)
    start, top = code.bits(forbid=False), climb(text, forbid=False)
    assert len(top.definitions) >= 3
    for pair in top.definitions[:3]:
        rivals = [with_definition(code, one).bits(False) for one in set(pairwise(code.body))]
        code = with_definition(code, pair)
        assert code.bits(forbid=False) == pytest.approx(min(rivals))
    assert sum(top.gains) == pytest.approx(start - top.bits(forbid=False), abs=0.1)


def test_a_pair_that_never_occurs_is_defined_in_order_to_forbid_it():
    chance, text = random.Random(2), "a"
    while len(text) < 3000:
        text += chance.choice("acdef" if text[-1] == "a" else "abcdef")
    code = climb(text, "abcdef")
    assert code.definitions[0] == (0, 1)
    assert code.bits() < climb(text, "abcdef", max_definitions=0).bits() - 50


def test_it_finds_the_words_in_a_text_of_any_hashable_symbols():
    words = [(None, 1, "x"), (2.5, (), 1, frozenset())]
    code = climb([letter for word in random.Random(3).choices(words, k=200) for letter in word])
    assert {tuple(code.phrase(symbol)) for symbol in code.body} == set(words)


def test_noise_gets_no_definitions():
    assert not climb(random.Random(4).choices("abcd", k=2000)).definitions


def test_a_letter_outside_the_alphabet_is_named():
    with pytest.raises(ValueError, match="'c' is not in the alphabet"):
        climb("abc", "ab")
