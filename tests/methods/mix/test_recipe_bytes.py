import random

import pytest

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, PriorError
from tdagzip.methods.mix import recipe_bytes
from tdagzip.methods.prior import stored
from tdagzip.models.mix.recipe import BOUNDS, FIELD, Context, Recipe

ONE = (Context(),)


def test_any_recipe_is_read_back(any_case):
    chance = random.Random(1)
    for _ in range(100):
        recipe = any_case(chance, 0).recipe
        assert recipe_bytes.unpack(Reader(recipe_bytes.pack(recipe))) == recipe


@pytest.mark.parametrize("counts", [0, 32, 224, 225])
def test_impossible_counts_are_refused(counts):
    packed = pack_numbers([*Recipe(ONE).numbers()[: len(BOUNDS)], counts])
    with pytest.raises(CorruptError, match="number of contexts"):
        recipe_bytes.unpack(Reader(packed + b"\0\1\0\0" * 40))


@pytest.mark.parametrize(
    "recipe", [Recipe(ONE * 24), Recipe(ONE, ONE * 2), Recipe((Context(fact=FIELD),))]
)
def test_a_wider_recipe_needs_a_prior_of_version_2(recipe, monkeypatch):
    prior = stored.Stored(recipe, None, [1], [b"x"])
    assert stored.pack(prior)[len(stored.MAGIC)] == 2
    assert stored.unpack(stored.pack(prior)) == prior
    assert stored.pack(prior._replace(recipe=Recipe(ONE * 23, ONE)))[len(stored.MAGIC)] == 1

    with monkeypatch.context() as patch:
        patch.setattr(stored, "WIDER_VERSION", 1)
        mislabelled = stored.pack(prior)
    with pytest.raises(PriorError, match="recipe is out of range"):
        stored.unpack(mislabelled)
