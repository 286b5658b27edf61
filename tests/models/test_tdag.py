import doctest
import random

import pytest

from tdagzip.models import tdag
from tdagzip.models.blend import CERTAIN
from tdagzip.models.tdag import TDAG

FIGURE_3 = {"eager": False, "recheck": False}


def trained(symbols, **options):
    model = TDAG(**options)
    for symbol in symbols:
        model.observe(symbol)
    return model


def counts(model):
    return {"".join(path): (node.in_count, node.out_count) for path, node in model.root.walk()}


def state(model):
    names = {node: "".join(path) for path, node in model.root.walk()}
    return [names[node] for node in model.state]


def noise(alphabet, length):
    return random.Random(1).choices(alphabet, k=length)


def test_the_example_in_the_docstring():
    result = doctest.testmod(tdag)
    assert result.attempted and not result.failed


def test_ab_gives_the_tree_of_figure_2():
    model = trained("ab", theta=0)  # Eager extension with no threshold is the basic algorithm.
    assert counts(model) == {"": (0, 2), "a": (1, 1), "b": (1, 0), "ab": (1, 0)}
    assert model.node_count == 4
    assert state(model) == ["", "b", "ab"]
    assert model.predict() == [("a", 0.5), ("b", 0.5)]


def test_the_basic_algorithm_counts_every_substring():
    text = "".join(noise("abc", 40))
    found = counts(trained(text, theta=0, max_height=100))
    pieces = [text[start:end] for end in range(41) for start in range(end)]
    assert {key: pair[0] for key, pair in found.items() if key} == {
        piece: pieces.count(piece) for piece in pieces
    }


def test_the_defaults_are_the_papers_parameters_for_text():
    model = TDAG()
    assert (model.max_height, model.max_projection) == (15, 120)
    assert (model.theta, model.sample_size) == (0.002, 10)


def test_the_alphabet_is_the_roots_default_distribution():
    assert TDAG().predict() == []
    model = TDAG(alphabet=range(256), max_projection=256)
    assert model.predict() == [(byte, 1 / 256) for byte in range(256)]


@pytest.mark.parametrize("height", [1, 2, 3, 4])
def test_a_lazy_node_joins_the_state_just_after_its_deadline(height):
    model = trained("a" * (10 * height * (height + 1) // 2), **FIGURE_3)
    assert len(model.state) == height
    model.observe("a")
    assert len(model.state) == height + 1


@pytest.mark.parametrize(("visits", "extended"), [(6, False), (7, True)])
def test_the_threshold_is_exact(visits, extended):
    sample = "a" * visits + "b" * (100 - visits)
    model = trained(sample + "a", theta=0.07, sample_size=100, **FIGURE_3)
    assert ("a" in state(model)) == extended


def test_figure_3_condemns_a_latecomer_and_rechecking_does_not():
    text = "a" * 20 + "xy" * 50
    assert counts(trained(text, **FIGURE_3))["x"] == (50, 0)
    assert trained(text + "x").predict() == [("y", 1.0)]


def test_a_node_refused_for_good_loses_what_eager_extension_grew():
    model = trained("x" + "a" * 9, theta=0.5, recheck=False)
    assert "xaa" in counts(model)
    model.observe("x")
    assert [key for key in counts(model) if key.startswith("x")] == ["x"]
    assert counts(model)["x"] == (2, 0)


@pytest.mark.parametrize("eager", [False, True])
def test_a_run_stops_at_the_greatest_height(eager):
    assert list(counts(trained("a" * 500, max_height=4, eager=eager))) == [
        "a" * height for height in range(5)
    ]


@pytest.mark.parametrize(("alphabet", "theta"), [("ab", 0.1), ("abcd", 0.05), ("abcdefgh", 0.1)])
def test_the_lazy_rule_keeps_the_papers_bound_on_nodes(alphabet, theta):
    text, bound = noise(alphabet, 5000), len(alphabet) * (1 + 10 / theta)
    assert trained(text, max_height=10, theta=theta, **FIGURE_3).node_count <= bound
    assert trained(text, max_height=10, theta=theta).node_count > bound  # Hence `max_nodes`.


def test_a_full_tree_stops_growing_and_goes_on_counting():
    model = trained(noise("abcd", 2000), max_nodes=50)
    assert model.node_count == len(counts(model)) == 50
    assert model.root.out_count == 2000
    for _, node in model.root.walk():
        assert node.out_count == sum(child.in_count for child in node.children.values())


def test_it_converges_on_the_two_state_source():
    generator, symbols = random.Random(1), ["a"]
    for _ in range(40_000):
        other = "b" if symbols[-1] == "a" else "a"
        symbols.append(symbols[-1] if generator.random() < 0.9 else other)
    model = trained([*symbols, *"aba"], max_height=3)
    found = counts(model)
    assert len(found) == 15
    for key, (in_count, _) in found.items():
        if key:
            expected = 0.5 if len(key) == 1 else 0.9 if key[-1] == key[-2] else 0.1
            assert in_count / found[key[:-1]][1] == pytest.approx(expected, abs=0.02)
    assert state(model)[-1] == "ba"
    assert dict(model.predict()) == pytest.approx({"a": 0.9, "b": 0.1}, abs=0.02)


def test_it_predicts_from_the_longest_context_with_a_sufficient_out_count():
    text = "xa1" + "ya2" * 2 + "xa"
    assert trained(text, min_count=1).predict() == [("1", 1.0)]
    assert trained(text, min_count=2).predict() == [("2", 2 / 3), ("1", 1 / 3)]
    assert trained(text, min_count=4).predict(top=1) == [("a", 4 / 11)]


def test_a_projection_holds_the_p_likeliest_children():
    narrow, wide = TDAG(max_height=3, max_projection=3), TDAG(max_height=3)
    for symbol in noise("abcdefgh", 1000):
        narrow.observe(symbol)
        wide.observe(symbol)
        assert [pair[1] for pair in narrow.predict()] == [pair[1] for pair in wide.predict(3)]
        assert set(narrow.predict()) <= set(wide.predict())


def test_a_frozen_graph_follows_the_input_and_learns_nothing():
    by_hand = trained("abc" * 5)
    by_hand.freeze()
    before = counts(by_hand)
    for model in by_hand, trained("abc" * 5, freeze_after=15):
        for symbol in "zzzacacb":
            model.observe(symbol)
        assert counts(model) == before
        assert model.predict() == [("c", 1.0)]


def test_symbols_need_no_order():
    symbols = [None, 1j, ("a", 1), frozenset(), object()]
    assert trained(symbols).predict() == [(symbol, 0.2) for symbol in symbols]
    assert trained(symbols * 4, max_projection=2).predict() == [(None, 1.0)]


def test_an_unhashable_symbol_changes_nothing():
    model = trained("ab")
    with pytest.raises(TypeError, match="unhashable"):
        model.observe([])
    assert (model.symbol_count, state(model)) == (2, ["", "b", "ab"])


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("max_height", 0, ValueError),
        ("max_height", 2.5, TypeError),
        ("theta", 1.5, ValueError),
        ("theta", float("nan"), ValueError),
        ("theta", "0.1", TypeError),
        ("sample_size", -1, ValueError),
        ("max_projection", 0, ValueError),
        ("min_count", True, TypeError),
        ("eager", "no", TypeError),
        ("recheck", None, TypeError),
        ("max_nodes", 0, ValueError),
        ("freeze_after", 0, ValueError),
    ],
)
def test_a_bad_argument_is_named(name, value, error):
    with pytest.raises(error, match=f"{name} must be"):
        TDAG(**{name: value})


def test_the_alphabet_must_fit_under_the_cap():
    with pytest.raises(ValueError, match="max_nodes=3"):
        TDAG(alphabet="abc", max_nodes=3)


def test_a_negative_top_is_refused():
    with pytest.raises(ValueError, match="top must be at least 0"):
        TDAG().predict(-1)


def test_a_blend_also_predicts_what_only_shorter_contexts_have_seen():
    paper, blended = TDAG(), TDAG(blend=True, alphabet="z")
    for symbol in "abcabcabcab":
        paper.observe(symbol)
        blended.observe(symbol)
    assert paper.predict() == [("c", 1.0)]
    chances = dict(blended.predict())
    assert chances["c"] > 0.5 and chances.keys() == {*"abcz"}
    assert min(chances.values()) > 0 and sum(chances.values()) < 1
    known, _ = blended._blend.predict(blended.state)
    assert chances == {symbol: chance / CERTAIN for symbol, chance in known.items()}


def test_a_blend_keeps_to_p_symbols_and_learns_nothing_once_frozen():
    model = TDAG(blend=True, max_projection=2, freeze_after=12)
    for symbol in "abcd" * 4:
        model.observe(symbol)
    before = model.predict()
    for symbol in "dcba" * 9 + "abcd" * 4:
        model.observe(symbol)
    assert len(before) == 2 and model.predict() == before
