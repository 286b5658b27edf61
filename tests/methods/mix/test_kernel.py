"""The Python definition and every C path are one function."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import CorruptError
from tdagzip.methods.mix import kernel, ranks, recipe_bytes
from tdagzip.methods.reader import Reader
from tdagzip.models.mix.recipe import BOUNDS, FACTS, MAX_CONTEXTS, Context, Recipe

SEEDS = st.integers(0, 2**32).map(random.Random)


def any_context(chance, least_rate):
    history, mask = (chance.choice([0, 0xFF, 0xFFFF, chance.getrandbits(64)]) for _ in range(2))
    return Context(history, chance.choice(FACTS), mask, chance.randint(least_rate, 127))


def any_recipe(chance):
    """Each number is usual, extreme or anywhere between."""
    count = chance.choice([1, 2, 3, 5, 8, MAX_CONTEXTS])
    recipe = Recipe(tuple(any_context(chance, 1) for _ in range(count)))
    if chance.random() < 0.5:
        recipe = recipe._replace(selector=any_context(chance, 0))
    fields = {}
    for (name, least, most), usual in zip(BOUNDS, recipe.numbers(), strict=False):
        choices = [usual] * 4 + [least, most, chance.randint(least, min(most, 40))]
        fields.setdefault(name, []).append(chance.choice([*choices, chance.randint(least, most)]))
    return recipe._replace(**{k: tuple(v) if len(v) > 1 else v[0] for k, v in fields.items()})


def any_text(chance):
    """Noise, words, runs and repeats."""
    text = bytearray()
    for _ in range(chance.randint(0, 12)):
        start, length = chance.randint(0, len(text)), chance.randint(1, 120)
        words = chance.choices(
            [b"The ", b"model", b",", b"  12", b"\n", b"\xc3\xa9"], k=length // 3
        )
        run = chance.randbytes(1) * length
        text += chance.choice(
            [chance.randbytes(length // 3), b"".join(words), run, text[start : start + 2 * length]]
        )
    return bytes(text)


def any_table(chance, text):
    return chance.choice([None, ranks.list_successors(text)[0], chance.randbytes(ranks.TABLE_SIZE)])


@given(SEEDS)
def test_every_path_writes_the_same_code_and_reads_it_back(on_every_path, chance):
    recipe, text = any_recipe(chance), any_text(chance)
    table = any_table(chance, text)
    code = on_every_path(kernel.encode, text, recipe, table, 30 * len(text))
    assert on_every_path(kernel.decode, code, recipe, table, len(text)) == text


@settings(max_examples=30)
@given(SEEDS)
def test_every_path_reads_noise_alike(on_every_path, chance):
    recipe, table = any_recipe(chance), any_table(chance, b"abc")
    code, size = chance.randbytes(chance.randint(0, 200)), chance.randint(1, 300)
    text = on_every_path(kernel.decode, code, recipe, table, size)
    assert text is CorruptError or len(text) == size


def test_an_encoder_gives_up_exactly_when_it_has_no_room(on_every_path):
    text, recipe = random.Random(1).randbytes(200), Recipe((Context(0xFF),))
    code = kernel.encode(text, recipe, None, 1000)
    assert on_every_path(kernel.encode, text, recipe, None, len(code)) == code
    assert on_every_path(kernel.encode, text, recipe, None, len(code) - 1) is None


@given(SEEDS)
def test_a_recipe_survives_packing(chance):
    recipe = any_recipe(chance)
    reader = Reader(recipe_bytes.pack(recipe))
    assert recipe_bytes.unpack(reader) == recipe
    assert reader.rest() == b""


@pytest.mark.parametrize(("name", "most"), {name: most for name, _, most in BOUNDS}.items())
def test_a_number_out_of_bounds_is_refused_by_name(name, most):
    recipe = Recipe((Context(0xFF),))
    usual = getattr(recipe, name)
    wrong = most + 1 if isinstance(usual, int) else (most + 1, *usual[1:])
    with pytest.raises(CorruptError, match=name):
        recipe_bytes.unpack(Reader(recipe_bytes.pack(recipe._replace(**{name: wrong}))))
