import gzip
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip._api.buffers import convert
from tdagzip._api.compressor import Compressor
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.container import markers
from tdagzip.container.parser import Parser

SIZE = 20_000
NOISE = random.Random(3).randbytes(6 * SIZE)


def pack(data, block_size=SIZE):
    return convert(Compressor(level=1, block_size=block_size), data)


def recover(packed, read_size=4096, **options):
    lines, output = [], []
    recovery = Recovery(Options(**options), lines.append)
    for start in range(0, len(packed), read_size):
        output += recovery.feed(packed[start : start + read_size])
    return b"".join([*output, *recovery.finish()]), lines


def spans(packed):
    """Where each block's header starts, its payload starts, and that ends."""
    parser, found = Parser(concatenated=True), []
    parser.feed(packed)
    while block := parser.next_block():
        payload = parser.position - len(block.payload)
        found.append((payload - len(markers.block_header(block.header)), payload, parser.position))
    return found


def flipped(packed, *places):
    damaged = bytearray(packed)
    for place in places:
        damaged[place] ^= 0x10
    return bytes(damaged)


def without_reported(data, lines):
    """`data` less the ranges that the lines call lost."""
    for line in reversed(lines):
        if found := re.match(r"lost original bytes (\d+) to (\d+):", line):
            data = data[: int(found[1])] + data[int(found[2]) + 1 :]
        elif found := re.match(r"lost any original bytes from (\d+) on", line):
            data = data[: int(found[1])]
    return data


@pytest.mark.parametrize("read_size", [1, 7, 4096])
def test_intact_frames_report_nothing(prose, read_size):
    packed = pack(prose[:900], 200) + pack(b"") + pack(b"a") + pack(pack(prose[:50]))
    expected = prose[:900] + b"a" + pack(prose[:50])
    assert recover(packed, read_size) == (expected, [])


def test_any_damaged_byte_costs_at_most_its_own_block(prose):
    data = prose[:400]
    packed = pack(data, 100)
    for place in range(len(packed)):
        output, lines = recover(flipped(packed, place))
        hit = [n for n, (start, _, end) in enumerate(spans(packed)) if start <= place < end]
        if output != data:  # A code's last byte has bits to spare.
            assert output == data[: 100 * hit[0]] + data[100 * hit[0] + 100 :], place
        assert lines or (hit and output == data), place
        assert output == without_reported(data, lines), place


def test_any_cut_keeps_the_whole_blocks_before_it(prose):
    packed = pack(prose[:400], 100)
    for length in range(6, len(packed)):
        output, lines = recover(packed[:length])
        assert output == prose[: 100 * sum(end <= length for _, _, end in spans(packed))]
        assert output == without_reported(prose[:400], lines)
        assert lines


@given(
    start=st.integers(0, len(NOISE)),
    removed=st.integers(0, 2 * SIZE),
    added=st.integers(0, 3000),
    threads=st.sampled_from([1, 3]),
)
def test_bytes_may_be_lost_added_or_overwritten(start, removed, added, threads):
    packed = pack(NOISE)
    damaged = packed[:start] + bytes(added) + packed[start + removed :]
    output, lines = recover(damaged, threads=threads)
    whole = [n for n, (a, _, b) in enumerate(spans(packed)) if packed[a:b] in damaged]
    assert output == b"".join(NOISE[n * SIZE : (n + 1) * SIZE] for n in whole)
    assert output == without_reported(NOISE, lines)


@pytest.mark.parametrize("inner_block_size", [500, 3000, 1 << 20])
@pytest.mark.parametrize("inner_size", [300, 30_000, 400_000])
def test_a_file_stored_inside_is_not_taken_for_our_own(prose, inner_size, inner_block_size):
    inner = pack(prose[: min(inner_size, 200 * inner_block_size)], inner_block_size)
    data = (NOISE[:25_000] + inner + NOISE[25_000:30_000] + inner + NOISE[30_000:])[: 6 * SIZE]
    packed = stored(data)
    for number, (header, payload, _) in enumerate(spans(packed)):
        for place in header + 1, payload + 1:
            output, lines = recover(flipped(packed, place))
            assert output == data[: number * SIZE] + data[(number + 1) * SIZE :], number
            assert output == without_reported(data, lines)


def stored(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tdagzip.encoder.blocks.encode", lambda data, *_: (0, data))
        return pack(data)


def test_a_small_file_stored_inside_a_small_one():
    packed = stored(pack(b"inner"))
    output, lines = recover(flipped(packed, 7))
    assert output == b""
    assert f"lost original bytes 0 to {len(pack(b'inner')) - 1}" in lines[-1]


@pytest.mark.parametrize("size", [50, SIZE + 5000])
def test_frames_after_a_damaged_or_cut_one_are_saved(prose, size):
    first, second = pack(NOISE[:size]), pack(prose[:500])
    last_header = spans(first)[-1][0]
    for damaged in flipped(first, last_header + 1), first[: last_header + 20]:
        output, lines = recover(damaged + second + second)
        assert output == NOISE[: size // 2 * (size > SIZE)] + 2 * prose[:500]
        assert lines


def test_repeated_and_moved_blocks_are_reported():
    packed = pack(NOISE[: 4 * SIZE])
    a, b, c, d = (packed[start:end] for start, _, end in spans(packed))
    output, lines = recover(packed.replace(b, b + b))
    assert (output, lines) == (NOISE[: 4 * SIZE], [lines[0]])
    assert "second copy of original bytes 20000 to 39999" in lines[0]
    output, lines = recover(packed.replace(a + b + c + d, a + c + b + d))
    assert output == b"".join(NOISE[n * SIZE : (n + 1) * SIZE] for n in (0, 2, 1, 3))
    assert "20000 to 39999 out of order" in lines[-1]


@pytest.mark.parametrize(
    ("data", "error", "cause"),
    [
        (b"", tdagzip.TruncatedError, "nothing to recover"),
        (NOISE, tdagzip.ForeignError, "not in .tdz"),
        (gzip.compress(b"text"), tdagzip.ForeignError, "gzip data"),
    ],
    ids=["empty", "noise", "gzip"],
)
def test_input_with_nothing_of_ours_is_an_error(data, error, cause):
    with pytest.raises(error, match=cause):
        recover(data)


def test_limits_hold_in_recovery():
    with pytest.raises(tdagzip.LimitError, match="30,000 bytes"):
        recover(pack(NOISE), max_output=30_000)


def test_a_damaged_end_mark_does_not_take_the_next_frame_with_it():
    first, second = pack(b"first"), pack(b"second")
    mark = len(first) - 4
    damaged = [first[:place] + first[place + 1 :] for place in range(mark, len(first))]
    damaged.append(first[: mark + 1] + bytes([first[mark + 1] | 0x80]) + first[mark + 2 :])
    for frame in damaged:
        output, lines = recover(frame + second)
        assert output == b"firstsecond"
        assert any("end mark is missing" in line for line in lines)
