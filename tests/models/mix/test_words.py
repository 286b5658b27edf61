import random
from collections import defaultdict

import pytest

from tdagzip.methods.mix import engine
from tdagzip.models.mix.names import named
from tdagzip.models.mix.recipe import FACTS, FLOW, Context, Recipe
from tdagzip.models.mix.words import LEAST_ROOM, Words


def seen_after(text, name):
    """What the context of this name sees once `text` has been read."""
    words, history = Words(defaultdict(int)), 0
    for byte in text.encode():
        history = history << 8 | byte
        words.observe(history)
    values = [0] * len(FACTS)
    words.gather(values)
    _, fact, mask, _ = named(name)
    return (values[fact] & mask) // (mask & -mask)


@pytest.mark.parametrize("name", ["flow8", "piece+before1+before2+before3", "letters6+gap+span"])
def test_a_phrase_is_the_same_in_any_case_and_across_a_line_end(name):
    plain = seen_after("it was the be", name)
    assert seen_after("It WAS  the \r\n\tbe", name) == plain
    assert seen_after("it was thy be", name) != plain


@pytest.mark.parametrize(("joined", "apart"), [("getUser", "get_user"), ("中文", "中 文")])
def test_a_word_may_end_without_a_gap(joined, apart):
    name = "before1+before2"
    assert seen_after(f"{joined}.", name) == seen_after(f"{apart}.", name)


def test_letters_are_joined_across_the_kerning_of_a_pdf():
    assert seen_after("(p)-28(o)28(w)-1(Ie)", "letters5") == int.from_bytes(b"powie")


def test_the_outline_keeps_only_the_shapes_of_words_and_numbers():
    assert seen_after("so McDuff, 1606", "outline4") == int.from_bytes(b"A, 0")


@pytest.mark.parametrize(
    ("text", "bracket", "quote"),
    [
        ("f(a[0], {", 3, 0),
        ("f(a[0], ", 1, 0),
        ('He said, "No', 0, 1),
        ('He said, "No," a', 0, 0),
        ("He said, 'I don't k", 0, 2),
        ("the boys' h", 0, 0),
        ("(“No", 1, 3),
        ("“No”", 0, 0),
        (' "No.\n\n', 0, 0),
    ],
)
def test_the_nest_is_the_open_bracket_and_quote(text, bracket, quote):
    assert seen_after(text, "nest") == bracket + 4 * quote


@pytest.mark.parametrize("letter", ["x", "ж"])
def test_the_room_counts_characters_up_to_the_width_of_full_lines(letter):
    paragraph = f"{letter * 60}\n" * 12 + "end.\n\n"
    assert seen_after(paragraph + letter * 55, "room") + LEAST_ROOM == 4


def test_a_clause_starts_at_a_comma_and_a_line_at_its_margin():
    assert seen_after("so, if we go", "clause_head") == seen_after("If it\nis ", "clause_head")
    assert seen_after("a\n  if x", "line_head") == seen_after("if (y) z", "line_head") != 0
    assert divmod(seen_after("    a\n\n  ", "margins"), 64) == (4, 2 + 1)


def test_a_word_recalls_what_followed_it_alone_and_after_the_word_before():
    text = "the cat, a cat; the cat"
    assert seen_after(text, "after_piece2") == int.from_bytes(b",;")
    assert seen_after(text, "after_pair2") == ord(",")


def test_parts_that_no_one_fact_holds_make_no_context():
    with pytest.raises(ValueError, match="no one fact"):
        named("before1+nest")


PIECES = [
    *"aж中क“”([{)]}=,.?\"'\0\t\n7   ",
    *("word", "Word", "camelCase", "don't", "1999", "\r\n", "\n\n", "\n   ", "w" * 17, "-" * 17),
]


@pytest.mark.parametrize("cursors", [1, 2])
def test_every_path_sees_these_facts_alike(on_every_path, cursors):
    # The first lines take each count to its bound.
    text = " " * 70 + "(" * 18 + "x" * 180 + ")" * 18 + "\n"
    text += "".join(random.Random(cursors).choices(PIECES, k=300))
    contexts = tuple(Context(0, fact, 2**64 - 1) for fact in FACTS[FLOW:])
    recipe = Recipe(contexts, gate=8000, cursors=cursors, chunk_bits=9)
    assert on_every_path(engine.encode, text.encode(), recipe, None, 30 * len(text))
