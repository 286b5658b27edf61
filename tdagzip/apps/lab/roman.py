"""Learns which Roman numerals are legal, from legal ones alone."""

import math
from collections.abc import Callable, Hashable
from random import Random
from typing import NamedTuple

from tdagzip import ActiveLeZi, Definitions
from tdagzip.apps.lab.scoring import Match
from tdagzip.apps.prediction.baselines import MostFrequent
from tdagzip.apps.prediction.evaluation import Model

LETTERS, END = "IVXLCDM", " "
EXAMPLES, TESTS = 1000, 100
USUAL = 0.9  # The share of the last examples that the bar for surprise lets through.
FLOOR = 1e-6  # For a letter that a model gives no chance.
MODELS: dict[str, Callable[[], Model[Hashable]]] = {
    "definitions": Definitions,
    "Active LeZi": ActiveLeZi,
    "letter counts": MostFrequent,
}


class Trial(NamedTuple):
    """Legal numerals to learn from, and other strings to judge, with whether each is legal."""

    examples: list[str]
    tests: list[tuple[str, bool]]


def numeral(number: int) -> str:
    """A number from 1 to 3999."""
    shapes = ["", "a", "aa", "aaa", "ab", "b", "ba", "baa", "baaa", "ac"]
    places = zip(f"{number:04}", ["M??", "CDM", "XLC", "IVX"], strict=True)
    return "".join(shapes[int(digit)].translate(str.maketrans("abc", to)) for digit, to in places)


def trial(seed: int) -> Trial:
    """An illegal numeral has one letter changed, so its length gives nothing away."""
    chance = Random(seed)
    numerals = [numeral(number) for number in range(1, 4000)]
    all_legal = set(numerals)
    drawn = chance.sample([one for one in numerals if len(one) > 1], EXAMPLES + 2 * TESTS)

    def corrupt(legal: str) -> str:
        while True:
            place = chance.randrange(len(legal))
            changed = legal[:place] + chance.choice(LETTERS) + legal[place + 1 :]
            if changed not in all_legal:
                return changed

    tests = [(one, True) for one in drawn[:TESTS]]
    tests += [(corrupt(one), False) for one in drawn[TESTS : 2 * TESTS]]
    chance.shuffle(tests)
    return Trial(drawn[2 * TESTS :], tests)


def surprise(model: Model[Hashable], text: str) -> float:
    """Bits a letter. The model learns the text as it reads, and is not told if it is legal."""
    bits = 0.0
    for letter in text + END:
        bits -= math.log2(max(dict(model.predict()).get(letter, 0.0), FLOOR))
        model.observe(letter)
    return bits / len(text + END)


def judge(model: Model[Hashable], trial: Trial) -> Match:
    """Call a string legal if it is no more surprising than most examples were."""
    for letter in END.join(trial.examples[:-TESTS]) + END:
        model.observe(letter)
    usual = sorted(surprise(model, text) for text in trial.examples[-TESTS:])
    bar = usual[int(USUAL * len(usual)) - 1]
    accepted = [legal for text, legal in trial.tests if surprise(model, text) <= bar]
    return Match.of(sum(accepted), len(accepted), sum(legal for _, legal in trial.tests))
