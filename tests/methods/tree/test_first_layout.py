"""Method 1, which nothing writes any more: these payloads are golden, or made by hand."""

import random
from collections import Counter
from pathlib import Path

import pytest

from tdagzip import CorruptError, methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.container.parser import Parser
from tdagzip.formats.x86 import decode as x86
from tdagzip.methods.mix import engine, recipe_bytes
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.models.mix.recipe import Context, Recipe

GOLDEN = Path(__file__).parents[2] / "golden"
METHOD = methods.METHODS[methods.FIRST_LAYOUT]
ONE_STREAM = pack_numbers([0, 0, 1])  # Not abbreviated, and with no copies.
COPIES, STRIDE, FILTER, TABLE, COMMON_TABLE, SPELLED_OUT, FIRST_BUILT_IN = 1, 2, 4, 8, 16, 32, 64


def decode(payload, size):
    return METHOD.decode(payload, size, None)


def side(*numbers):
    """Side data that is not coded."""
    return pack_numbers([2 * len(pack_numbers(numbers)), *numbers])


def stream(*numbers):
    return ONE_STREAM + pack_numbers(numbers)


def two_stored_streams(*segments):
    cuts = pack_numbers([0, 0, 2, len(segments) // 2]) + side(*segments)
    return cuts + pack_numbers([2000, 2001, 0]) + b"a" * 2000 + b"\0" + b"b" * 2000


def test_segments_are_woven_in_order():
    payload = two_stored_streams(1, 500, 0, 2000, 1, 1500)
    assert decode(payload, 4000) == b"b" * 500 + b"a" * 2000 + b"b" * 1500


def test_a_stream_s_copies_are_made_before_the_block_s():
    inner = pack_numbers([1, COPIES, 64]) + side(1, 64, 1) + b"ab"
    payload = pack_numbers([0, 66]) + side(66, 66, 66) + inner
    assert decode(payload, 132) == (b"a" * 65 + b"b") * 2


def test_a_stride_goes_into_a_built_in_recipe_and_a_filter_is_undone():
    text = b"\xe8\x10\0\0\0\x90" * 40
    recipe = BUILT_IN[0]._replace(stride=6)
    code = engine.encode(x86.convert(text, undoing=False), recipe, None, 999)
    assert decode(stream(FIRST_BUILT_IN + STRIDE + FILTER, 6, 1) + code, len(text)) == text


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        (b"", "ends early"),
        (pack_numbers([13]), "recipe's number"),
        (b"\x01", "coded data"),
        (pack_numbers([0, 4000]), "count of copied bytes"),
        (pack_numbers([0, 64, 1 << 30]), "length of the copies"),
        (pack_numbers([0, 0, 17]), "count of streams"),
        (pack_numbers([0, 0, 2, 5]), "count of segments"),
        (stream(0) + b"short", "stored stream"),
        (stream(STRIDE) + bytes(4000), "stored stream"),
        (stream(FIRST_BUILT_IN + 6 * 32), "stream's form"),
        (stream(FIRST_BUILT_IN + TABLE + COMMON_TABLE), "two tables"),
        (stream(FIRST_BUILT_IN + STRIDE, 2**24 + 1), "the stride"),
        (stream(FIRST_BUILT_IN + FILTER, 3), "the filter"),
        (stream(SPELLED_OUT) + recipe_bytes.pack(Recipe((Context(0, 99),))), "recipe is out of"),
        (two_stored_streams(0, 2000, 2, 2000), "segment's part"),
        (two_stored_streams(0, 2001, 1, 1999), "segment's length"),
        (two_stored_streams(0, 2000, 1, 1999), "do not add up"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_layout_that_does_not_fit_its_block_is_refused(payload, cause):
    with pytest.raises(CorruptError, match=cause):
        decode(payload, 4000)


def test_a_damaged_head_is_refused_or_gives_the_stated_size():
    parser = Parser(concatenated=False)
    parser.feed((GOLDEN / "mix-1-utf16.tdz").read_bytes())
    header, payload, _ = parser.next_block()
    assert header.method == methods.FIRST_LAYOUT
    chance, outcomes = random.Random(3), Counter()
    for _ in range(300):
        damaged = bytearray(payload)
        damaged[chance.randrange(60)] = chance.randrange(256)
        try:
            outcomes[len(decode(bytes(damaged), header.size))] += 1
        except CorruptError:
            outcomes["refused"] += 1
    assert set(outcomes) == {header.size, "refused"}


def test_the_memory_to_decode_follows_the_recipe_in_the_head():
    size = 1 << 24
    for place, recipe in enumerate(BUILT_IN[:6]):
        needed = METHOD.memory(pack_numbers([1 + 2 * place]), size)
        assert 0 <= needed - recipe.memory(size) - 2 * size < 100
