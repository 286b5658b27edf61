"""The Python definition and every C path are one function."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import CorruptError, _native
from tdagzip.coders.varint import Reader
from tdagzip.methods.mix import engine, recipe_bytes
from tdagzip.models.mix.recipe import ABOVE, BOUNDS, FACTS, FLOW, LOUDNESS, Context, Recipe

SEEDS = st.integers(0, 2**32).map(random.Random)


@settings(max_examples=30)
@given(SEEDS)
def test_every_path_writes_the_same_code_and_reads_it_back(on_every_path, any_case, chance):
    text, recipe, table = any_case(chance)
    text = text[: 2000 // (len(recipe.contexts) + 2)]  # Each context slows Python down.
    code = on_every_path(engine.encode, text, recipe, table, 30 * len(text))
    assert on_every_path(engine.decode, code, recipe, table, len(text)) == text


# Only two facts read the stride. For the others, 24 and 25 give one cursor and two.
FACTS_AND_STRIDES = [
    (fact, stride)
    if fact in (ABOVE, LOUDNESS) or stride in (24, 25)
    else pytest.param(fact, stride, marks=pytest.mark.slow)
    for fact in FACTS
    for stride in (0, 1, 24, 25, 300)
]


@pytest.mark.parametrize(("fact", "stride"), FACTS_AND_STRIDES)
def test_every_path_sees_each_byte_of_a_fact_alike(on_every_path, fact, stride):
    text = b"Id;\tname,  7\n\xff\xc3\xa9\0\n" * 3 + random.Random(1).randbytes(20) + b"x" * 260
    contexts = (Context(0, fact, 0xFFFFFFFF), Context(0, fact, 0xFFFFFFFF << 32))
    recipe = Recipe(contexts, stride=stride, gate=0, cursors=1 + stride % 3, chunk_bits=5)
    assert on_every_path(engine.encode, text, recipe, None, 30 * len(text))


@pytest.mark.parametrize(
    ("count", "cursors", "size"), [(6, 1, 90), (6, 2, 90), (6, 4, 90), (6, 4, 20), (9, 1, 90)]
)
def test_the_loops_made_for_the_default_level_agree_too(on_every_path, count, cursors, size):
    text = (b"12,north,7\n13,north,9\n" * 5)[:size]  # 20 bytes leave two cursors without a chunk.
    *contexts, selector = (Context(0xFF, fact, 0xFFFF) for fact in FACTS[:FLOW][-count - 1 :])
    recipe = Recipe(tuple(contexts), (selector,), gate=8000, cursors=cursors, chunk_bits=4)
    code = on_every_path(engine.encode, text, recipe, None, 30 * size)
    assert on_every_path(engine.decode, code, recipe, None, size) == text


def test_the_c_paths_agree_on_longer_texts(any_case, monkeypatch, needs):
    needs("the C extension", found=len(_native.kernels()) > 1)
    for seed in range(40):
        text, recipe, table = any_case(random.Random(seed), most_pieces=120)
        codes = set()
        for name in _native.kernels()[:-1]:
            monkeypatch.setenv(_native.VARIABLE, name)
            codes.add(code := engine.encode(text, recipe, table, 30 * len(text)))
            assert engine.decode(code, recipe, table, len(text)) == text, (seed, name)
        assert len(codes) == 1, seed


@settings(max_examples=30)
@given(SEEDS)
def test_every_path_reads_noise_alike(verdicts, any_case, chance):
    _, recipe, table = any_case(chance)
    code, size = chance.randbytes(chance.randint(0, 200)), chance.randint(1, 300)
    text = verdicts(engine.decode, code, recipe, table, size)
    assert text is None or len(text) == size


def test_an_encoder_gives_up_exactly_when_it_has_no_room(on_every_path):
    text, recipe = random.Random(1).randbytes(200), Recipe((Context(0xFF),))
    code = engine.encode(text, recipe, None, 1000)
    assert on_every_path(engine.encode, text, recipe, None, len(code)) == code
    assert on_every_path(engine.encode, text, recipe, None, len(code) - 1) is None


@given(SEEDS)
def test_a_recipe_survives_packing(any_case, chance):
    recipe = any_case(chance).recipe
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


@pytest.mark.parametrize("place", range(len(BOUNDS)), ids=[name for name, _, _ in BOUNDS])
def test_c_refuses_a_number_just_out_of_bounds(needs, place):
    needs("the C extension", found=len(_native.kernels()) > 1)
    _, least, most = BOUNDS[place]
    numbers = Recipe((Context(0xFF),)).fitted(1).numbers()
    for numbers[place] in {most + 1, least - 1} - {-1}:
        with pytest.raises(ValueError, match="out of bounds"):
            _native.core.mix_decode("portable", numbers, None, b"", 1)
