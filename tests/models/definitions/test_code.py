import math
from fractions import Fraction

import pytest

from tdagzip.models.definitions.code import Code
from tdagzip.models.definitions.weights import COMMA, NOTHING, Weights

SYMBOLS = "ABCαβ"


def spelled(code):
    head, body = ([SYMBOLS.index(symbol) for symbol in part] for part in code.split(","))
    return Code("ABC", list(zip(head[::2], head[1::2], strict=True)), body)


EXAMPLE = spelled("ABαA,CβAααβCAAβ")


def test_the_papers_code_begins_with_the_papers_probabilities():
    printed = "1/4 1/4 1/7 2/7 1/10 1/9 1/10 3/11 2/10 3/9"
    assert list(EXAMPLE.probabilities())[:10] == [Fraction(p) for p in printed.split()]


def test_the_papers_code_expands_definition_by_definition():
    assert EXAMPLE.phrase(4) == list("ABA")
    assert EXAMPLE.text() == list("C ABA A AB AB ABA C A A ABA".replace(" ", ""))


def test_the_comma_is_legal_once_and_only_after_an_even_number_of_symbols():
    # Of the totals 3, 4, 6, 6 and 7, the comma adds 1 to the first and the third.
    assert [1 / p for p in spelled("AB,CC").probabilities()] == [4, 4, 7, 6, Fraction(7, 2)]
    assert Weights(3).probability(COMMA, NOTHING, comma_is_legal=False) == 0


def test_once_ab_is_defined_b_cannot_follow_a():
    assert spelled("AB,AB").probability() == 0
    assert spelled("AB,AB").bits() == math.inf
    assert spelled("ABAB,C").probability() == 0
    assert spelled("AB,AB").probability(forbid=False) > 0
    assert spelled("ABCABC,BA").probability() > 0  # A and B are in different definitions.


@pytest.mark.parametrize("start", ["AB,", "AB,A", "ABAA,CA", "ABBCAC,BA"])
def test_the_next_symbols_probabilities_add_up_to_one(start):
    code = spelled(start)
    symbols = range(3 + len(code.definitions))
    longer = [Code("ABC", code.definitions, [*code.body, symbol]) for symbol in symbols]
    assert sum(one.probability() for one in longer) == code.probability() > 0


def test_bits_are_the_logarithm_of_the_probability():
    assert EXAMPLE.bits() == pytest.approx(-math.log2(EXAMPLE.probability()))


def test_definitions_may_nest_deeper_than_pythons_stack():
    assert Code("a", [(n, 0) for n in range(5000)], [5000]).text() == ["a"] * 5001
