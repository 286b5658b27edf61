import random
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.apps.explain.costs import Meter, costs, new_spans
from tdagzip.encoder import recipes
from tdagzip.encoder.levels import Level
from tdagzip.formats.streams import Kind
from tdagzip.methods.mix import recipe_bytes
from tdagzip.methods.mix.built_in import BUILT_IN

CORPORA = Path(__file__).resolve().parents[3] / "corpora"
TEXT = (CORPORA / "sample.txt").read_bytes()


@pytest.fixture(autouse=True)
def _compiled(needs):
    needs("the C extension", found=len(_native.kernels()) > 1)


@pytest.mark.parametrize("level", [1, 6])
def test_every_kernel_meters_as_python_does(monkeypatch, needs, level):
    needs("the C extension", found=len(_native.kernels()) > 1)
    text = TEXT[:200] + b"again and again\n" * 40 + b"\xff\0 and not"  # The gate holds, then fails.
    found = {}
    for name in _native.kernels():
        monkeypatch.setenv(_native.VARIABLE, name)
        found[name] = list(Meter(text, level).learn(text))
    for name in found:
        assert found[name] == pytest.approx(found["python"], rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("name", ["sample.txt", "sample.lisp"])
def test_the_total_is_the_compressed_size_less_the_container(name, level):
    text = (CORPORA / name).read_bytes()
    size = len(tdagzip.compress(text, level=level))
    if (recipe := recipes.recipe_for(Kind.PROSE, level, len(text))) not in BUILT_IN:
        size -= len(recipe_bytes.pack(recipe))
    assert sum(costs(text, level=level)) / 8 == pytest.approx(size - 20, rel=0.005, abs=10)


def test_a_baseline_makes_its_like_cheaper():
    for level, share in (3, 0.8), (6, 0.95):  # The start knows English without it.
        alone = sum(costs(TEXT[-500:], level=level))
        assert sum(costs(TEXT[-500:], level=level, baseline=TEXT[:-500])) < share * alone


def test_a_meter_learns_no_more_than_it_has_room_for():
    meter = Meter(TEXT, 6)
    meter.learn(TEXT)
    with pytest.raises(ValueError, match="full"):
        meter.learn(bytes(500))


def test_a_long_repeat_is_free_and_the_bytes_after_it_keep_their_places():
    text = TEXT + TEXT + b"\n" + random.Random(1).randbytes(40)
    assert sum(map(len, new_spans(text, 6))) < len(TEXT) + 500
    bits = costs(text)
    assert len(bits) == len(text)
    assert sum(bits[len(TEXT) + 200 : -300]) == 0
    assert sum(bits[-40:]) > 40 * 7


def test_each_block_starts_afresh(monkeypatch):
    monkeypatch.setattr(Level, "block_size", 1000)
    assert costs(TEXT[:1000] * 2) == costs(TEXT[:1000]) * 2


def test_nothing_costs_nothing_and_a_wrong_level_is_refused():
    assert len(costs(b"", baseline=b"abc")) == 0
    with pytest.raises(ValueError, match="level must be from 1 to 9"):
        costs(b"a", level=0)
