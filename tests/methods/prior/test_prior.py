import random
from hashlib import sha256
from pathlib import Path

import pytest

from tdagzip import CorruptError, PriorError, UnsupportedError, _native
from tdagzip.encoder import training
from tdagzip.encoder.prior_menus import RECIPES
from tdagzip.methods.prior import stored
from tdagzip.methods.prior.learner import ample_room, learner
from tdagzip.methods.prior.primed import Primed
from tdagzip.models.mix.recipe import FACTS, Context, Recipe

TEXT = (Path(__file__).parents[3] / "corpora" / "sample.c").read_bytes()
EVERY_FACT = Recipe(
    tuple(Context(0xFF, fact, 2**64 - 1) for fact in FACTS), (Context(0xFF),), stride=3, gate=9000
)


def train(samples, max_size=1 << 20):
    return training.train(map(memoryview, samples), max_size)


def samples_in(prior):
    model = learner(prior.recipe, prior.successors, prior.sizes)
    return [model.learn(True, *pair) for pair in zip(prior.codes, prior.sizes, strict=True)]


@pytest.fixture(scope="module")
def small():
    return train([TEXT[:60], TEXT[60:100]])


def test_every_path_trains_and_codes_alike(on_every_path):
    def work():
        prior = Primed(stored.pack(train([TEXT[:90], TEXT[90:150], TEXT[:40]])))
        codes = [prior.encode(record, 99) for record in (TEXT[:70], TEXT[50:120])]
        assert prior.decode(codes[0], 70) == TEXT[:70]
        assert prior.encode(TEXT[200:260], 3) is None
        return prior.data, codes

    assert all(on_every_path(work)[1])


@pytest.mark.parametrize("recipe", [*RECIPES, EVERY_FACT])
def test_a_record_leaves_no_trace(recipe, needs):
    needs("the C extension", found=_native.in_use())

    def trained():
        model = learner(recipe.fitted(4000), None, [1500])
        model.learn(False, TEXT[:1500], ample_room(1500))
        return model

    used, chance = trained(), random.Random(0)
    for _ in range(20):
        record = TEXT[chance.randrange(3000) :][: chance.randrange(100, 1500)]
        assert used.code(False, record, 2000) == trained().learn(False, record, 2000)
        assert used.code(False, TEXT, 20) is None  # Nor does one that fails, either way.
        with pytest.raises(CorruptError, match="coded data"):
            used.code(True, chance.randbytes(3), 5000)


def test_too_many_samples_give_a_fair_draw_that_fits():
    samples = [b"%04d" % number for number in range(2000)]
    kept = samples_in(train(samples, max_size=800))
    assert len(set(kept) & set(samples)) == 200
    assert 70 < sum(sample < b"1000" for sample in kept) < 130
    assert kept != sorted(kept)


def test_a_long_sample_is_cut_into_pieces(prose):
    assert sorted(train([prose[:40_000]]).sizes) == [7232, 16384, 16384]
    assert train([prose[:500]], max_size=100).sizes == [100]


def test_the_recipe_suits_the_samples():
    chance = random.Random(0)
    ids = [b"id=%032x;" % chance.getrandbits(128) for _ in range(200)]
    source = [TEXT[start : start + 400] for start in range(0, len(TEXT), 400)]
    assert train(source).recipe.start  # Few samples of text gain most from the built-in start.
    many = [path.read_bytes() for path in sorted(Path(stored.__file__).parents[2].rglob("*.py"))]
    assert train(many[:150]).recipe.contexts == RECIPES[0].contexts
    assert train(ids).recipe.contexts == RECIPES[1].contexts


def test_every_cut_and_changed_byte_is_refused(small):
    data = stored.pack(small)
    assert stored.unpack(data) == small
    for place in range(len(data)):
        for damaged in data[:place], data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]:
            with pytest.raises(PriorError, match="not a prior" if place < 4 else "checksum"):
                stored.unpack(damaged)


@pytest.mark.parametrize("change", [{"cursors": 2}, {"table_bits": 23}, {"finder_bits": 23}])
def test_a_forged_recipe_is_refused(small, change):
    with pytest.raises(PriorError, match="recipe is out of range"):
        stored.unpack(stored.pack(small._replace(recipe=small.recipe._replace(**change))))


@pytest.mark.parametrize("sizes", [[], [0], [stored.LONGEST_SAMPLE + 1], [1 << 14] * 1025])
def test_forged_sizes_are_refused(small, sizes):
    with pytest.raises(PriorError, match="out of range"):
        stored.unpack(stored.pack(small._replace(sizes=sizes, codes=[b""] * len(sizes))))


def test_a_forged_code_is_blamed_on_the_prior(small):
    prior = Primed(stored.pack(small._replace(sizes=[9000], codes=[b"\x55\xaa"])))
    with pytest.raises(PriorError, match=f"damaged prior {prior.id.hex()}"):
        prior.decode(b"", 1)


def test_a_later_version_is_called_unsupported():
    body = stored.MAGIC + b"\x04"
    with pytest.raises(UnsupportedError, match="prior version 4"):
        stored.unpack(body + sha256(body).digest())
