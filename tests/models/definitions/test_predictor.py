import random

import pytest

from tdagzip.models.definitions.climb import climb
from tdagzip.models.definitions.code import Code
from tdagzip.models.definitions.predictor import Definitions

WORDS = "".join(random.Random(1).choices(["qu", "a", "bcd", "e"], k=120))


def trained(text, **options):
    model = Definitions(**options)
    for symbol in text:
        model.observe(symbol)
    return model


def equation_14(probabilities):
    total = sum(probabilities.values())
    return pytest.approx({letter: float(m / total) for letter, m in probabilities.items()})


def test_the_literal_setting_climbs_for_each_letter():
    text = WORDS + "q"
    expected = equation_14({letter: climb(text + letter).probability() for letter in set(text)})
    assert dict(trained(text, literal=True).predict()) == expected


@pytest.mark.parametrize("ending", ["", "q", "b", "bc"])
def test_the_default_is_equation_14_under_the_historys_definitions(ending):
    text = WORDS + ending
    code = climb(text)

    def extended(letter):
        body = [*code.body, code.alphabet.index(letter)]
        while (pair := tuple(body[-2:])) in code.definitions:
            body[-2:] = [len(code.alphabet) + code.definitions.index(pair)]
        return Code(code.alphabet, code.definitions, body).probability()

    assert dict(trained(text).predict()) == equation_14({x: extended(x) for x in set(text)})


@pytest.mark.parametrize("literal", [False, True])
@pytest.mark.parametrize(("ending", "letter"), [("q", "u"), ("bc", "d")])
def test_it_completes_a_phrase(literal, ending, letter):
    [(best, probability)] = trained(WORDS + ending, literal=literal).predict(1)
    assert best == letter
    assert probability > 0.8


def test_it_learns_between_predictions_and_takes_new_symbols():
    model = trained(WORDS)
    model.predict()
    for symbol in [None, "q"]:
        model.observe(symbol)
    ranked = model.predict()
    assert ranked == model.predict() == sorted(ranked, key=lambda entry: -entry[1])
    assert ranked[0][0] == "u"
    assert set(dict(ranked)) == {None, *WORDS}
    assert sum(dict(ranked).values()) == pytest.approx(1)


@pytest.mark.parametrize("literal", [False, True])
def test_it_predicts_nothing_before_it_has_seen_anything(literal):
    assert Definitions(literal=literal).predict() == []


def test_bad_arguments_are_refused_and_do_no_harm():
    model = trained("aa")
    with pytest.raises(TypeError, match="unhashable"):
        model.observe([])
    with pytest.raises(ValueError, match="top must be 0 or more"):
        model.predict(-1)
    assert model.predict() == [("a", 1.0)]
