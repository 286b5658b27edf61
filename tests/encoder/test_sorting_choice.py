"""Which long streams get block sorting, and which get `mix`."""

import lzma
import random

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.recipes import model_for
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.quick import QuickModel
from tdagzip.methods.sorting import SortingModel


@pytest.fixture(autouse=True)
def in_c(needs):
    needs("the C extension", found=_native.in_use())


def chosen(data, kind, level):
    return type(model_for(Stream(StreamType(kind), data), level))


@pytest.mark.parametrize(
    ("level", "length", "model"),
    [
        (1, None, SortingModel),
        (2, None, SortingModel),
        (6, None, MixModel),
        (1, 200_000, MixModel),
    ],
)
def test_the_fast_levels_sort_a_long_book(shared_data, level, length, model):
    book = (shared_data / "calgary/book1").read_bytes()[:length]
    assert chosen(book, Kind.PROSE, level) is model


@pytest.mark.parametrize(
    "line",
    [
        lambda n: b"%d\n" % n,
        lambda n: b"%08x: 00 00\n" % (16 * n),
        lambda n: b"%02d:%02d:%02d up\n" % (n // 3600, n // 60 % 60, n % 60),
        lambda n: b"(%d,'user%d')\n" % (n, n),
    ],
    ids=["numbers", "addresses", "times", "rows"],
)
def test_level_1_is_near_xz_on_what_counts(line):
    data = b"".join(map(line, range(80_000)))
    packed = tdagzip.compress(data, level=1)
    assert len(packed) < 1.5 * len(lzma.compress(data, preset=1))
    assert tdagzip.decompress(packed) == data


@pytest.mark.parametrize(
    ("kind", "spell"),
    [(Kind.LINES, lambda token: token[:40].hex().encode()), (Kind.BINARY, bytes)],
    ids=["hex", "raw"],
)
def test_level_1_mixes_tokens_that_recur_far_apart(kind, spell):
    draw = random.Random(1)
    tokens = [spell(draw.randbytes(120)) for _ in range(1000)]
    data = b"".join(b"%d %b\n" % (draw.randrange(99), draw.choice(tokens)) for _ in range(8000))
    assert chosen(data, kind, 1) is MixModel


def test_the_default_sorts_a_long_stream_on_which_mixing_gains_nothing():
    draw = random.Random(1)
    words = [bytes(draw.choices(range(32, 58), k=8)) for _ in range(2000)]
    data = b"".join(draw.choices(words, k=540_000))
    assert chosen(data, Kind.BINARY, 6) is SortingModel


@pytest.mark.parametrize("level", LEVELS)
def test_no_level_writes_quick(prose, level):
    assert chosen(prose, Kind.PROSE, level) is not QuickModel
