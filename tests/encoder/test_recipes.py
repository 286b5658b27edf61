from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.encoder import recipes
from tdagzip.encoder.levels import LEVELS
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.methods.mix.stream import MixModel
from tdagzip.models.mix.recipe import FLOW

ROOT = Path(tdagzip.__file__).parent
CODE = b"".join(path.read_bytes() for path in sorted(ROOT.glob("formats/**/*.py")))[:40_000]


@pytest.fixture(autouse=True)
def _in_c(needs):
    needs("the C extension", found=_native.in_use())


def model_for(kind, data, level):
    return recipes.model_for(Stream(StreamType(kind), data), level)


@pytest.mark.parametrize(("level", "has_words"), [(7, False), (8, True), (9, True)])
def test_only_the_highest_levels_take_the_facts_about_words(level, has_words):
    for kind, data in (Kind.SOURCE, CODE), (Kind.PROSE, CODE), (Kind.PROSE, CODE * 7):
        assert (max(model_for(kind, data, level).recipe.facts) >= FLOW) == has_words


@pytest.mark.parametrize("level", [8, 9, max(LEVELS)])
def test_those_facts_make_source_code_smaller(level):
    model = model_for(Kind.SOURCE, CODE, level)
    older = MixModel(recipes.recipe_for(Kind.SOURCE, level, len(CODE)), common_table=True)
    code = model.encode(CODE, len(CODE))
    assert len(code) < len(older.encode(CODE, len(CODE)))
    assert model.decode(code, len(CODE)) == CODE


def test_their_built_in_recipes_have_no_abbreviations():
    model = model_for(Kind.SOURCE, CODE, 9)
    assert (len(model.pack()), model.abbreviation) == (1, None)
