import bz2
import gzip
import lzma
import random
import re

import pytest

import tdagzip
from tdagzip import _native
from tdagzip._api import limits
from tdagzip._api.decompressor import Decompressor
from tdagzip._api.listing import summarize
from tdagzip._api.options import DEFAULT_MEMORY_LIMIT
from tdagzip.format import markers
from tdagzip.planning.settings import Settings

TEXT = b"to be, or not to be, that is the question; to see, or not to see. " * 2
CAUSE = re.compile("truncated|damaged|not in .tdz|trailing garbage|newer tdagzip|out of order")
PRIOR = tdagzip.train([TEXT[:50]])
FILES = {
    "prior": (TEXT, {"prior": PRIOR}),
    "prior in blocks": (TEXT, {"prior": PRIOR, "block_size": 70}),
    "stored": (random.Random(0).randbytes(40), {}),
    "blocks": (TEXT, {"block_size": 70, "level": 1}),
    **{f"mix -{level}": (TEXT, {"level": level}) for level in (1, 6, 9)},
    **{
        f"{model}/{coder}": (TEXT, {"model": model, "coder": coder})
        for model in ("tdag", "alz", "definitions")
        for coder in ("huffman", "arithmetic")
    },
}


@pytest.fixture(params=FILES)
def small(request):
    """Some bytes and their file, which really uses the method that its name says."""
    data, options = FILES[request.param]
    packed = tdagzip.compress(data, **options)
    assert summarize([packed]).methods[0] == request.param.replace("blocks", "mix").split()[0]
    return data, packed


def test_every_cut_is_called_truncated(small):
    _, packed = small
    for length in range(len(packed)):
        with pytest.raises(tdagzip.TruncatedError, match="truncated"):
            tdagzip.decompress(packed[:length], prior=PRIOR)


def test_every_flipped_bit_gives_a_cause_or_the_right_bytes(small, needs):
    needs("the C extension", found=_native.in_use())
    data, packed = small
    refused = 0
    for bit in range(8 * len(packed)):
        damaged, output = bytearray(packed), []
        damaged[bit // 8] ^= 1 << bit % 8
        decompressor = Decompressor(concatenated=True, prior=PRIOR)
        try:
            output += decompressor.feed(damaged)
            output += decompressor.finish()
        except tdagzip.TdagzipError as error:
            refused += 1
            assert CAUSE.search(str(error)), bit
            assert data.startswith(b"".join(output)), bit
        else:
            assert b"".join(output) == data, bit
    assert refused > 7 * len(packed)


def test_damage_in_a_second_frame_is_an_error():
    packed = tdagzip.compress(TEXT)
    for place in range(len(packed)):
        with pytest.raises(tdagzip.TdagzipError):
            tdagzip.decompress(packed + packed[:place] + packed[place + 1 :])


@pytest.mark.parametrize("garbage", [b"\0", b"\x1f", b"\n", b"\x89TD", gzip.compress(b"")])
def test_trailing_garbage_is_an_error(garbage):
    with pytest.raises(tdagzip.CorruptError, match=r"trailing garbage|truncated"):
        tdagzip.decompress(tdagzip.compress(TEXT) + garbage)


@pytest.mark.parametrize(
    ("data", "name"),
    [(gzip.compress(TEXT), "gzip"), (lzma.compress(TEXT), "xz"), (bz2.compress(TEXT), "bzip2")],
    ids=["gzip", "xz", "bzip2"],
)
def test_another_format_is_named_however_it_arrives(data, name):
    decompressor = Decompressor()
    with pytest.raises(tdagzip.ForeignError, match=f"this is {name} data"):
        for place in range(len(data)):
            decompressor.decompress(data[place : place + 1])


def test_the_output_limit_is_exact_and_spans_frames():
    packed = 2 * tdagzip.compress(TEXT, block_size=50)
    assert tdagzip.decompress(packed, max_output=2 * len(TEXT)) == 2 * TEXT
    with pytest.raises(tdagzip.LimitError) as caught:
        tdagzip.decompress(packed, max_output=2 * len(TEXT) - 1)
    assert caught.value.limit == "max_output"


def test_the_memory_that_a_listing_gives_is_just_enough():
    packed = tdagzip.compress(TEXT)
    need = summarize([packed]).memory
    assert tdagzip.decompress(packed, memory_limit=need) == TEXT
    with pytest.raises(tdagzip.LimitError, match="of memory, and the limit is"):
        tdagzip.decompress(packed, memory_limit=need - 1)


@pytest.mark.parametrize("limit", ["memory_limit", "max_output"])
def test_a_large_block_is_refused_before_its_payload_arrives(limit):
    header = markers.block_header(markers.BlockHeader(0, 0, 1 << 30, 1 << 30, 0))
    with pytest.raises(tdagzip.LimitError):
        tdagzip.decompress(markers.frame_header() + header, **{limit: 1 << 20})


@pytest.mark.parametrize("level", range(1, 10))
def test_the_default_limit_admits_every_level(level):
    settings = Settings(level)
    assert settings.memory(settings.block_size) + settings.block_size < DEFAULT_MEMORY_LIMIT


def test_writing_what_the_default_limit_refuses_warns(monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_MEMORY_LIMIT", 100)
    with pytest.warns(UserWarning, match="memory limit raised"):
        tdagzip.compress(TEXT)


def test_a_listing_sums_the_frames():
    packed = tdagzip.compress(TEXT, model="tdag", block_size=70) + tdagzip.compress(b"a")
    summary = summarize(packed[start : start + 5] for start in range(0, len(packed), 5))
    assert summary[:5] == (2, 3, len(packed), len(TEXT) + 1, ("tdag/huffman", "stored"))
