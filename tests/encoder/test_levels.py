import codecs
import lzma
import random
from itertools import pairwise
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.encoder.levels import EXTREME, LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.methods.choices import NUMBERS

CORPORA = Path(__file__).parents[2] / "corpora"
TEXT = (CORPORA / "sample.txt").read_bytes()


def sizes_by_level(data):
    sizes = [len(tdagzip.compress(data, level=level)) for level in NUMBERS]
    return [*sizes, len(tdagzip.compress(data, level=9, extreme=True))]


@pytest.mark.parametrize("name", ["sample.txt", "sample.c", "sample.lisp"])
def test_on_a_short_text_a_higher_level_is_no_larger_and_the_far_ones_are_smaller(name):
    sizes = sizes_by_level((CORPORA / name).read_bytes())
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[0] > sizes[5] > sizes[8]


def test_on_a_long_text_each_level_is_smaller_than_the_last(shared_data):
    """Levels share their recipes for short streams, so only a long one tells them all apart."""
    sizes = sizes_by_level((shared_data / "calgary/news").read_bytes()[:300_000])
    assert all(higher < lower for lower, higher in pairwise(sizes)), sizes


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.quick_seeds(4)
def test_on_sparse_bytes_no_level_is_much_larger_than_a_lower_one(needs, seed):
    needs("the C extension", found=_native.in_use())
    draw = random.Random(seed)
    values = draw.sample(range(256), draw.choice([11, 256]))
    rare = 2 ** -draw.uniform(3, 8)
    weights = [1 - rare] + [rare / (len(values) - 1)] * (len(values) - 1)
    data = bytes(draw.choices(values, weights, k=draw.randrange(70_000, 400_000)))
    sizes = [len(tdagzip.compress(data, level=level)) for level in (1, 2, 3, 4, 6, 7, 9)]
    assert all(size <= 1.02 * min(sizes[: place + 1]) for place, size in enumerate(sizes)), sizes


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.quick_seeds(2)
def test_on_rows_that_count_no_level_is_much_larger_than_a_lower_one(needs, seed):
    needs("the C extension", found=_native.in_use())
    draw = random.Random(seed)
    fields = draw.choices(["{0}", "'user{0}'", "'u{0}@example.org'", "{1}", "NULL"], k=3)
    row = f"INSERT INTO t VALUES ({{0}}, {', '.join(fields)});\n"
    numbers = range(first := draw.randrange(10**5), first + draw.randrange(6000, 30_000))
    data = "".join(row.format(number, number % 100) for number in numbers).encode()
    sizes = [len(tdagzip.compress(data, level=level)) for level in (1, 2, 3, 4, 6)]
    assert all(size <= 1.02 * min(sizes[: place + 1]) for place, size in enumerate(sizes)), sizes


@pytest.mark.parametrize("level", [1, 6, 9])
def test_extreme_is_smaller(level):
    # Level 9 has the full start already, so there the text must be one that the start cannot read.
    text = codecs.encode(TEXT.decode(), "rot13").encode() if level == 9 else TEXT
    packed = tdagzip.compress(text, level=level, extreme=True)
    assert len(packed) < len(tdagzip.compress(text, level=level))
    assert tdagzip.decompress(packed) == text


def test_a_preset_may_carry_the_flag_of_lzma():
    assert tdagzip.compress(TEXT, preset=lzma.PRESET_EXTREME) == tdagzip.compress(
        TEXT, level=1, extreme=True
    )


def test_extreme_keeps_its_level_s_blocks_and_fits_in_2_gb():
    assert all(LEVELS[n + EXTREME].block_size == LEVELS[n].block_size for n in NUMBERS[:-1])
    top = Settings(NUMBERS[-1] + EXTREME)
    assert top.memory(top.block_size) < 2 * 10**9


@pytest.mark.parametrize("level", [10, 11, 19])
def test_an_extreme_level_has_no_public_number(level):
    with pytest.raises(ValueError, match="at most 9"):
        tdagzip.compress(TEXT, level=level)
