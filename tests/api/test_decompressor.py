import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip._api.buffers import convert
from tdagzip._api.compressor import Compressor
from tdagzip._api.decompressor import Decompressor

NOISE = random.Random(0).randbytes(400_000)


def pack(data, block_size):
    return convert(Compressor(block_size=block_size), data)


@given(read_size=st.integers(1, 700), max_length=st.just(-1) | st.integers(1, 700))
def test_read_size_and_max_length_change_nothing(prose, read_size, max_length):
    rest = pack(prose[:600], 150) + b"what follows"
    decompressor = Decompressor()
    output = b""
    while not decompressor.eof:
        data = b""
        if decompressor.needs_input:
            assert rest
            data, rest = rest[:read_size], rest[read_size:]
        piece = decompressor.decompress(data, max_length)
        assert max_length < 0 or len(piece) <= max_length
        output += piece
    assert output == prose[:600]
    assert decompressor.unused_data + rest == b"what follows"


def test_all_that_has_arrived_is_returned_without_the_end_mark():
    decompressor = Decompressor(threads=3)
    assert decompressor.decompress(pack(NOISE, 50_000)[:-1]) == NOISE
    assert decompressor.needs_input
    assert not decompressor.eof


def test_input_may_be_added_while_output_is_held_back():
    packed = pack(NOISE, 50_000)
    decompressor = Decompressor(threads=3)
    assert decompressor.decompress(packed[:300_000], 0) == b""
    assert not decompressor.needs_input
    assert decompressor.decompress(b"", 210_000) == NOISE[:210_000]
    assert decompressor.decompress(packed[300_000:]) == NOISE[210_000:]
    with pytest.raises(EOFError, match="end of the frame"):
        decompressor.decompress(b"")


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize(("step", "cause"), [(-1, "damaged block header"), (9, "damaged block:")])
def test_exactly_the_blocks_before_the_damage_come_out(threads, step, cause):
    packed = bytearray(pack(NOISE, 50_000))
    packed[packed.index(NOISE[300_000:300_020]) + step] ^= 1
    decompressor = Decompressor(threads=threads)
    output = []
    with pytest.raises(tdagzip.CorruptError, match=cause):
        output.extend(decompressor.feed(packed))
        output.extend(decompressor.finish())
    assert b"".join(output) == NOISE[:300_000]


def test_a_damaged_block_cannot_be_skipped_by_trying_again():
    packed = bytearray(pack(NOISE[:200], 100))
    packed[50] ^= 1
    decompressor = Decompressor()
    with pytest.raises(tdagzip.CorruptError, match="original bytes 0 to 99"):
        decompressor.decompress(packed)
    with pytest.raises(ValueError, match="already ended or failed"):
        decompressor.decompress(b"")


@pytest.mark.parametrize("first", [0.5, 1])
def test_feed_and_finish_give_what_max_length_held_back(prose, first):
    packed = tdagzip.compress(prose, level=1, block_size=50_000)
    cut, decompressor = int(first * len(packed)), Decompressor(threads=2)
    pieces = [decompressor.decompress(packed[:cut], max_length=5)]
    if packed[cut:]:
        pieces += decompressor.feed(packed[cut:])
    assert b"".join([*pieces, *decompressor.finish()]) == prose


def test_a_feed_that_is_never_iterated_is_an_error():
    decompressor = Decompressor(concatenated=True)
    decompressor.feed(tdagzip.compress(b"skipped"))
    with pytest.raises(ValueError, match="not exhausted"):
        decompressor.feed(tdagzip.compress(b"next"))


def test_a_max_length_of_none_is_refused_and_takes_no_input():
    decompressor, packed = Decompressor(), tdagzip.compress(b"text")
    with pytest.raises(TypeError, match="integer"):
        decompressor.decompress(packed, None)
    assert (decompressor.decompress(packed), decompressor.unused_data) == (b"text", b"")
