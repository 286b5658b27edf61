import re
from random import Random

import pytest

from tdagzip import ActiveLeZi, Definitions
from tdagzip.apps.lab import morse, pennies, roman, words
from tdagzip.apps.lab.scoring import share

LEGAL = re.compile("M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})")


def test_a_piece_is_right_only_with_both_its_cuts():
    # the|cat|sat, found as the|c|at|sat.
    assert words.score([3, 4, 6], [3, 6], 9) == ((2 / 3, 1), (2 / 4, 2 / 3))


def test_words_keep_their_accents_and_vowel_signs():
    assert words.split("Cafe\u0301, 12 हिन्दी!") == ["café", "हिन्दी"]


def test_the_words_of_a_small_language_are_found():
    language = ["red", "fox", "jumps", "quickly", "over", "lazy", "hounds", "at", "night"]
    finding = words.run(Random(0).choices(language, k=800), seed=0)
    assert min(finding.scores["definitions"][1]) > 0.9
    assert max(finding.scores["random cuts"][1]) < 0.1


def test_morse_is_the_international_code():
    assert " ".join(morse.signals("SOS, Quiz é")) == "... --- ... --.- ..- .. --.. ."
    assert " ".join(morse.signals("cfjlpxy")) == "-.-. ..-. .--- .-.. .--. -..- -.--"
    assert len(morse.CODES) == 26
    assert morse.bits("aabc") == 6


def test_roman_tests_are_labelled_rightly_and_are_not_examples():
    assert [roman.numeral(n) for n in (4, 1994, 3888)] == ["IV", "MCMXCIV", "MMMDCCCLXXXVIII"]
    trial = roman.trial(3)
    assert {legal for _, legal in trial.tests} == {False, True}
    assert all(bool(LEGAL.fullmatch(text)) == legal for text, legal in trial.tests)
    assert not set(trial.examples) & {text for text, _ in trial.tests}


def test_a_model_of_numerals_beats_letter_counts():
    trial = roman.trial(0)
    counts = roman.judge(roman.MODELS["letter counts"](), trial)
    assert roman.judge(ActiveLeZi(), trial).precision > counts.precision


def test_the_machine_does_not_see_the_move_that_it_guesses():
    guesses = set()
    for move in "ht":
        machine = pennies.Machine(Definitions(), seed=0)
        pennies.replay("hthhtt", machine)
        guesses.add(machine.play(move))
    assert len(guesses) == 1


@pytest.mark.parametrize("name", ["fair coin", "likes heads"])
def test_the_machine_wins_what_a_bias_allows(name):
    player = pennies.PLAYERS[name]
    wins = pennies.simulate(player, pennies.Machine(Definitions(), seed=4), seed=4)
    assert share(wins) == pytest.approx(player.loyalty, abs=0.05)
