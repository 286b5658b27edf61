import io
import random

import pytest

from tdagzip.apps.lab.scoring import hits, share
from tdagzip.models.definitions import forecast
from tdagzip.models.definitions.climb import climb
from tdagzip.models.definitions.predictor import Definitions
from tdagzip.models.definitions.weights import NOTHING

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


@pytest.mark.parametrize("text", ["qu", "abcdqua", "eqeb", "bcdbc"])
def test_a_forecast_sums_over_every_code_that_begins_with_the_text(text, monkeypatch):
    monkeypatch.setattr(forecast, "_RETRACED", 1)
    code = climb(WORDS)
    model = forecast.Forecast(code)
    phrases = ["".join(code.phrase(symbol)) for symbol in range(len(model._phrases))]

    def chance(rest, last):
        """That of all ways to go on from the symbol `last` with `rest`, and perhaps more."""
        return sum(
            model._model.probability(symbol, last)
            * (1 if phrase.startswith(rest) else chance(rest[len(phrase) :], symbol))
            for symbol, phrase in enumerate(phrases)
            if phrase.startswith(rest) or rest.startswith(phrase)
        )

    for letter in text:
        model.append(letter)
    whole = phrases[code.body[-1]] + text
    assert model.odds() == equation_14({x: chance(whole + x, NOTHING) for x in code.alphabet})


def test_it_foresees_the_middle_of_a_phrase():
    assert share(hits(Definitions(), "abc" * 100)) > 0.95


@pytest.mark.parametrize("literal", [False, True])
def test_a_loaded_model_goes_on_exactly_as_the_original(literal):
    model = trained(WORDS[:100], literal=literal)
    model.predict()
    model.observe(None)
    model.save(file := io.StringIO())
    loaded = Definitions.load(io.StringIO(file.getvalue()))
    for letter in WORDS[100:112]:
        assert loaded.predict() == model.predict()
        loaded.observe(letter)
        model.observe(letter)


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
