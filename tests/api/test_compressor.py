import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdagzip
from tdagzip._api.buffers import convert
from tdagzip._api.compressor import Compressor
from tdagzip.encoder import blocks


@pytest.fixture(scope="module")
def on_one_thread(prose):
    data = prose[:300_000]
    return data, convert(Compressor(level=1, block_size=20_000, threads=1), data)


@settings(max_examples=12)
@given(threads=st.integers(1, 5), read_size=st.integers(50, 400_000))
def test_threads_and_read_size_change_nothing(on_one_thread, threads, read_size):
    data, expected = on_one_thread
    compressor = Compressor(level=1, block_size=20_000, threads=threads)
    starts = range(0, len(data), read_size)
    packed = b"".join(compressor.compress(data[at : at + read_size]) for at in starts)
    packed += compressor.flush()
    assert packed == expected
    assert tdagzip.decompress(packed, threads=threads) == data


@pytest.mark.parametrize("size", [n * 100 + step for n in range(1, 6) for step in (-1, 0, 1)])
def test_sizes_around_each_block_boundary_round_trip(prose, size):
    packed = convert(Compressor(block_size=100), prose[:size])
    assert tdagzip.decompress(packed) == prose[:size]


def test_the_caller_may_reuse_its_buffer():
    compressor = Compressor()
    buffer = bytearray(b"first")
    packed = compressor.compress(buffer)
    buffer[:] = b"and a second"
    packed += compressor.compress(buffer) + compressor.flush()
    assert tdagzip.decompress(packed) == b"firstand a second"


def test_a_flushed_compressor_takes_no_more():
    compressor = Compressor()
    compressor.flush()
    with pytest.raises(ValueError, match="already ended"):
        compressor.compress(b"late")


def test_a_frame_that_lost_a_block_cannot_be_finished(monkeypatch):
    def exhausted(data, settings):
        raise MemoryError

    compressor = Compressor(block_size=2)
    monkeypatch.setattr(blocks, "encode", exhausted)
    with pytest.raises(MemoryError):
        compressor.compress(b"abcd")
    with pytest.raises(ValueError, match="already ended or failed"):
        compressor.flush()


def test_an_ended_block_gives_a_reader_all_that_was_written(prose):
    compressor, decompressor = Compressor(level=1), tdagzip.Decompressor()
    for part in b"", prose[:10], b"", prose[:200_000], prose[:5]:
        assert decompressor.decompress(compressor.compress(part) + compressor.end_block()) == part
    assert decompressor.decompress(compressor.flush()) == b""
    assert decompressor.eof


@pytest.mark.parametrize("taken", [0, 2])
def test_a_feed_that_is_left_unfinished_cannot_give_a_frame_with_a_gap(taken):
    compressor = Compressor(block_size=10)
    pieces = compressor.feed(bytes(100))
    for _ in range(taken):
        next(pieces)
    for call in compressor.flush, compressor.end_block, lambda: compressor.compress(b"a"):
        with pytest.raises(ValueError, match="not exhausted"):
            call()
