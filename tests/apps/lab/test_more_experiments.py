from random import Random

import pytest

from tdagzip import TDAG, ActiveLeZi
from tdagzip.apps.lab import affixes, automaton, drift, ngrams, reuse, tunes
from tdagzip.models.definitions.climb import climb

STEMS = [
    "walk",
    "jump",
    "climb",
    "paint",
    "print",
    "lock",
    "pack",
    "load",
    "fold",
    "twist",
    "burn",
    "dream",
    "march",
    "whisper",
]


def language(words, seed):
    return " ".join(Random(seed).choices(words, k=400))


def test_the_probability_tree_is_that_of_figure_7():
    chances = [automaton.chance_of(automaton.AUTOMATA["Figure 6"], text) for text in ("b", "ba")]
    assert chances == pytest.approx([1 / 2, 1 / 20])


@pytest.mark.parametrize("name", automaton.AUTOMATA)
def test_the_tdag_converges(name, monkeypatch):
    monkeypatch.setattr(automaton, "CHECKS", (100, 20_000))
    early, late = automaton.run(automaton.AUTOMATA[name], seed=1)
    assert late < 0.04 < early


def test_active_lezi_follows_a_change_sooner_than_the_tdag(monkeypatch):
    monkeypatch.setattr(drift, "HOMES", 2)
    assert drift.examples_needed([True, False] + [True] * 200) == 2
    assert drift.run(ActiveLeZi, 1)[1] < drift.run(TDAG, 1)[1]


def test_definitions_beat_digrams_on_a_small_language():
    scores = ngrams.run(language(STEMS, 1))
    assert scores["definitions"][0] < scores["digrams"][0] < scores["letters"][0]
    assert scores["definitions"][1] > scores["digrams"][1]
    assert ngrams.NGrams(0).bits("ab") == pytest.approx(1 + 1.585, abs=0.001)


def test_rewriting_with_a_text_s_own_definitions_gives_its_code():
    code = climb(text := language(STEMS, 1))
    assert reuse.rewritten(code, text).body == code.body
    assert "".join(reuse.rewritten(code, other := language(STEMS, 2)).text()) == other


def test_the_closest_author_is_the_one_with_the_same_words():
    samples = {"ann": language(STEMS[:7], 1), "bob": language(STEMS[7:], 2)}
    assert reuse.closest_author(language(STEMS[7:], 3), samples) == "bob"


def test_the_affixes_of_a_small_language_are_found():
    words = [f"{a}{stem}{b}" for stem in STEMS for a in ("", "un") for b in ("", "ing", "ed")]
    assert {one.text for one in affixes.run(words)[:3]} == {"un-", "-ing", "-ed"}


def test_a_tune_has_only_the_songs_notes_and_more_of_their_phrases_than_digrams_give():
    assert tunes.notes_in('T:Ode\n"Am"^c2 d/ | z % a note') == ["^c2", "d/", "z"]
    notes, shares = tunes.notes_in(tunes.SONGS), {}
    for method in "definitions", "digrams":
        made = [tunes.compose(notes, method, seed) for seed in range(8)]
        assert all(len(tune) == tunes.NOTES and {*tune} <= {*notes} for tune in made)
        shares[method] = sum(tunes.likeness(tune, notes)[0] for tune in made)
    assert shares["definitions"] > shares["digrams"]
