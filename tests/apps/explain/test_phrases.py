from pathlib import Path

import pytest

from tdagzip.apps.explain.blocks import Block
from tdagzip.apps.explain.phrases import find_code, phrases, savings
from tdagzip.models.definitions.climb import climb

TEXT = (Path(__file__).resolve().parents[3] / "corpora/sample.txt").read_bytes()[:3000] + b"=" * 99


def test_the_savings_are_the_gains_that_the_climb_saw():
    expected, found = climb(TEXT, range(256)), find_code(TEXT)
    assert (found.definitions, found.body) == (expected.definitions, expected.body)
    assert [bits for bits, _ in savings(found)] == expected.gains


def test_phrases_are_whole_characters_with_the_best_first():
    best, made, saved = phrases(Block("дом кот ".encode() * 50), 100)
    assert len(best) == made > 0
    assert set("".join(phrase.text for phrase in best)) <= set("дом кот.")
    assert [phrase.bits for phrase in best] == sorted((one.bits for one in best), reverse=True)
    assert saved == pytest.approx(sum(phrase.bits for phrase in best))
