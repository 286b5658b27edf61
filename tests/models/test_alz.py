import doctest
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdagzip.models import alz
from tdagzip.models.alz import PHRASE, ActiveLeZi
from tdagzip.models.lz78 import LZ78, LeZiUpdate
from tdagzip.models.trie import Node

EXAMPLE = "aaababbbbbaabccddcbaaaa"
PHRASES = {"a", "aa", "b", "ab", "bb", "bba", "abc", "c", "d", "dc", "ba", "aaa"}
every_model = pytest.mark.parametrize("kind", [ActiveLeZi, LZ78, LeZiUpdate])
texts = st.sampled_from(["ab", "aaab", "abcde"]).flatmap(
    lambda letters: st.lists(st.sampled_from(letters), min_size=20, max_size=300).map("".join)
)


def taught(model, symbols):
    for symbol in symbols:
        model.observe(symbol)
    return model


def counts(model):
    return {"".join(path): node.in_count for path, node in model.root.walk() if path}


def window_algorithm(text, max_window):
    """The paper's Figure 1b, with strings in place of a trie."""
    dictionary, frequencies = set(), Counter()
    phrase, window, longest = "", "", 0
    for symbol in text:
        phrase += symbol
        if phrase not in dictionary:
            dictionary.add(phrase)
            longest = max(longest, len(phrase))
            phrase = ""
        window += symbol
        if len(window) > min(longest, max_window):
            window = window[1:]
        frequencies.update(window[start:] for start in range(len(window)))
    return dict(frequencies), window


@every_model
def test_the_example_parses_into_the_papers_phrases(kind):
    nodes = taught(kind(), EXAMPLE).root.walk()
    assert {"".join(path) for path, node in nodes if node.mark == PHRASE} == PHRASES


def test_the_example_has_the_papers_counts():
    model = taught(ActiveLeZi(), EXAMPLE)
    assert counts(model).items() >= {"a": 10, "b": 8, "aa": 5, "ab": 3, "aaa": 2, "aab": 1}.items()
    assert model.window == 3
    assert [node.in_count for node in model.contexts()] == [5, 10, 23]


def test_the_example_has_the_papers_blend():
    probabilities = dict(taught(ActiveLeZi(), EXAMPLE).predict())
    assert probabilities["a"] == pytest.approx(2 / 5 + 2 / 5 * (5 / 10 + 2 / 10 * 10 / 23))
    assert round(probabilities["a"], 4) == 0.6348
    assert probabilities["c"] == pytest.approx(2 / 5 * 2 / 10 * 3 / 23)
    assert probabilities.keys() == set("abcd")


def test_the_docstrings_example_runs():
    assert doctest.testmod(alz) == (0, 3)


def test_lz78_counts_prefixes_and_predicts_from_the_unfinished_phrase():
    model = taught(LZ78(), EXAMPLE)
    assert counts(model).keys() == PHRASES
    assert counts(model).items() >= {"a": 5, "bb": 2}.items()
    model.observe("d")  # Of 12 phrases, d and dc began so, and one began with c.
    assert model.predict(1) == [("c", pytest.approx(1 / 2 + 1 / 2 * 1 / 12))]


def test_lezi_update_counts_within_phrases_and_predicts_from_the_last_one():
    model = taught(LeZiUpdate(), EXAMPLE)
    assert counts(model) == Counter(
        phrase[start:end]
        for phrase in PHRASES
        for end in range(len(phrase) + 1)
        for start in range(end)
    )
    before = model.predict()
    assert before[0] == ("a", pytest.approx(1 / 3 + 2 / 3 * (3 / 10 + 5 / 10 * 10 / 23)))
    model.observe("d")
    assert model.predict() == before


@given(texts, st.sampled_from([1, 2, 3, 5, 1000]))
def test_it_builds_the_trie_of_the_plain_window_algorithm(text, max_window):
    model = taught(ActiveLeZi(max_window=max_window), text)
    frequencies, window = window_algorithm(text, max_window)
    assert counts(model) == frequencies
    assert model.node_count == 1 + len(frequencies)
    paths = {node: "".join(path) for path, node in model.root.walk()}
    assert [paths[node] for node in model.contexts()] == [
        window[start + 1 :] for start in range(len(window))
    ]


@every_model
@given(text=texts)
def test_predictions_are_a_sorted_distribution(kind, text):
    model = taught(kind(), text)
    probabilities = [probability for _, probability in model.predict()]
    assert sum(probabilities) == pytest.approx(1)
    assert probabilities == sorted(probabilities, reverse=True)
    assert model.predict(top=2) == model.predict()[:2]


@every_model
def test_a_new_model_predicts_nothing(kind):
    assert kind().predict() == []


@every_model
def test_symbols_need_not_be_orderable(kind):
    symbols = [None, 1j, "lamp", ("door", 1), frozenset()]
    assert [symbol for symbol, _ in taught(kind(), symbols).predict()] == symbols


@every_model
def test_an_unhashable_symbol_changes_nothing(kind):
    model = taught(kind(), EXAMPLE[:9])
    with pytest.raises(TypeError, match="unhashable"):
        model.observe([])
    assert counts(taught(model, EXAMPLE[9:])) == counts(taught(kind(), EXAMPLE))


def test_it_learns_a_pattern_sooner_than_its_baselines():
    pattern = random.Random(1).choices(range(20), k=40)

    def hits(model):
        taught(model, pattern * 10)
        total = 0
        for symbol in pattern:
            total += model.predict(1)[0][0] == symbol
            model.observe(symbol)
        return total

    assert hits(ActiveLeZi()) == len(pattern) > max(hits(LZ78()), hits(LeZiUpdate()))


def test_a_run_costs_a_fixed_number_of_counts_for_each_symbol(monkeypatch):
    model = taught(ActiveLeZi(), "a" * 1000)
    counted = []
    monkeypatch.setattr(Node, "count", lambda node, child: counted.append(child))
    taught(model, "a" * 3000)
    assert len(counted) == 3000 * model.max_window
    assert model.node_count == 1 + model.max_window


@pytest.mark.parametrize("max_nodes", [2, 3, 50])
def test_the_nodes_stay_within_their_cap_and_it_goes_on_learning(max_nodes):
    model = ActiveLeZi(max_nodes=max_nodes)
    for symbol in random.Random(2).choices(range(5), k=400) + list(range(5, 100)):
        model.observe(symbol)
        assert model.node_count == len(list(model.root.walk())) <= max_nodes
        assert symbol in dict(model.predict())


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"max_window": 0}, ValueError, "max_window must be at least 1, not 0"),
        ({"max_nodes": 1}, ValueError, "max_nodes must be at least 2, not 1"),
        ({"max_window": 2.5}, TypeError, "max_window must be a whole number, not 2.5"),
        ({"max_nodes": True}, TypeError, "max_nodes must be a whole number, not True"),
    ],
)
def test_a_bad_cap_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        ActiveLeZi(**options)


@every_model
def test_a_negative_top_is_refused(kind):
    with pytest.raises(ValueError, match="top must be at least 0"):
        kind().predict(top=-1)
