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
from tdagzip._api.resources import DEFAULT_MEMORY_LIMIT
from tdagzip.container import markers
from tdagzip.container.parser import Parser
from tdagzip.encoder.settings import Settings

TEXT = b"to be, or not to be, that is the question; to see, or not to see. " * 2
PRIOR = tdagzip.train([TEXT[:50]])
NOISE = random.Random(1).randbytes(1200)
OLD = NOISE + TEXT
NEEDS = {"prior": PRIOR, "patch_from": OLD}
FILES = {
    "prior": (TEXT, {"prior": PRIOR}),
    "prior in blocks": (TEXT, {"prior": PRIOR, "block_size": 70}),
    "stored": (random.Random(0).randbytes(40), {}),
    "far": (NOISE[:100] * 70, {"block_size": 3000, "window": 5000}),
    "patch": (
        OLD[:300] + b" ".join(TEXT.split()[::-1]) + OLD[300:],
        {"patch_from": OLD, "window": 5000},
    ),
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
    summary = summarize([packed], with_contents=True)
    if "window" in options:
        assert summary.contents["far-repeats"][0] > 1000
        assert ("changes" in summary.contents) == ("patch_from" in options)
    else:
        assert summary.methods[0] == request.param.replace("blocks", "mix").split()[0]
    return data, packed


def test_every_cut_is_called_truncated(small):
    _, packed = small
    for length in range(len(packed)):
        with pytest.raises(tdagzip.TruncatedError, match="truncated"):
            tdagzip.decompress(packed[:length], **NEEDS)


def parts_of(packed):
    """For each byte of a frame, the part of it that the byte is in."""
    parser = Parser(concatenated=False)
    parser.feed(packed)
    parts = ["magic"] * 4 + ["frame header"] * (markers.read_frame_header(packed)[0] - 4)
    while block := parser.next_block():
        parts += ["block header"] * (parser.position - len(block.payload) - len(parts))
        parts += ["payload"] * len(block.payload)
    return parts + ["end mark"] * (len(packed) - len(parts))


# The error for damage in each part. A marker that runs past the input cannot be told from a cut
# one, and one whose tag is unknown is taken for a block's header.
ERRORS = {
    "magic": "ForeignError: not in .tdz format",
    "frame header": "CorruptError: damaged frame header",
    "block header": "CorruptError: damaged block header|TruncatedError: truncated",
    "payload": r"CorruptError: damaged block: .*\(original bytes",
    "end mark": "CorruptError: damaged (end mark|block header: unknown tag)|TruncatedError",
}


def test_every_flipped_bit_is_blamed_on_its_own_part_or_is_a_code_s_spare_one(small, needs):
    needs("the C extension", found=_native.in_use())
    data, packed = small
    parts, harmless = parts_of(packed), 0
    for bit in range(8 * len(packed)):
        damaged, output, part = bytearray(packed), [], parts[bit // 8]
        damaged[bit // 8] ^= 1 << bit % 8
        decompressor = Decompressor(concatenated=True, **NEEDS)
        try:
            output += decompressor.feed(damaged)
            output += decompressor.finish()
        except tdagzip.TdagzipError as error:
            assert re.match(ERRORS[part], f"{type(error).__name__}: {error}"), (bit, part, error)
            assert data.startswith(b"".join(output)), bit
        else:
            harmless += 1
            assert (part, b"".join(output)) == ("payload", data), bit
    assert harmless <= 16 * summarize([packed]).blocks


@pytest.mark.parametrize("level", [3, 6])
def test_a_byte_lost_from_a_second_frame_is_blamed_on_its_own_part(level):
    packed = tdagzip.compress(TEXT, level=level)
    errors = ERRORS | {"magic": "CorruptError: trailing garbage"}
    assert ("end mark" in parts_of(packed)) == (level == 3)
    if level == 6:  # A sole block ends the file, which is then as short as a cut one.
        errors["payload"] = "TruncatedError: truncated"
    for place, part in enumerate(parts_of(packed)):
        with pytest.raises(tdagzip.CorruptError) as caught:
            tdagzip.decompress(packed + packed[:place] + packed[place + 1 :])
        assert re.match(errors[part], f"{caught.typename}: {caught.value}"), (place, part)


@pytest.mark.parametrize("garbage", [b"\0", b"\x1f", b"\n", gzip.compress(b"")])
def test_trailing_garbage_is_an_error(garbage):
    with pytest.raises(tdagzip.CorruptError, match="trailing garbage"):
        tdagzip.decompress(tdagzip.compress(TEXT) + garbage)


def test_the_start_of_another_frame_is_called_truncated():
    with pytest.raises(tdagzip.TruncatedError, match="stops inside a frame"):
        tdagzip.decompress(tdagzip.compress(TEXT) + b"\x89TD")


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
    with pytest.raises(tdagzip.LimitError) as caught:
        tdagzip.decompress(markers.frame_header() + header, **{limit: 1 << 20})
    assert caught.value.limit == limit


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
