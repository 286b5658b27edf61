"""Saved models must open, and predict the same, in every later release. Never rewrite the files."""

import json
from pathlib import Path

import pytest

import tdagzip

FOLDER = Path(__file__).parent / "models"
EXPECTED = json.loads((FOLDER / "expected.json").read_bytes())


def test_every_saved_model_is_listed():
    assert {path.name for path in FOLDER.glob("*.json")} == {*EXPECTED, "expected.json"}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_saved_model_goes_on_as_when_it_was_saved(name):
    case = EXPECTED[name]
    model = getattr(tdagzip, case["class"]).load(FOLDER / name)
    assert case["predictions"]
    for events, expected in case["predictions"]:
        for event in events:
            model.observe(event)
        assert [[ascii(symbol), chance] for symbol, chance in model.predict(20)] == expected


def test_a_saved_predictor_owes_nothing_to_the_starting_weights(monkeypatch):
    monkeypatch.setattr("tdagzip.models.predictor.model.LOGARITHMS", "")
    assert tdagzip.Predictor()._weights == []
    test_a_saved_model_goes_on_as_when_it_was_saved("predictor.json")
