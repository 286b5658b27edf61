"""Recovery is held to a plain model: a byte is lost if it is a lost literal, or copies one."""

import random
import re

import pytest

import tdagzip
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.container import markers
from tdagzip.container.far import parts, window
from tdagzip.container.far.blocks import copies_of

OPTIONS = {"level": 1, "block_size": 3000, "window": 50_000}


@pytest.fixture(params=["window", "usual window", "patch", "on disk"])
def case(request, versions, placed_blocks, monkeypatch):
    """Some bytes, their frame, its blocks, and the keywords that it needs."""
    chance, (old, *later) = random.Random(1), versions(9000, 6)
    data = b"".join(one + chance.randbytes(2500) for one in later)
    needs = {"patch_from": old[:5000]} if request.param == "patch" else {}
    more = {"window": 64 << 20} if request.param == "usual window" else {}
    packed = tdagzip.compress(data, **OPTIONS | needs | more)
    if request.param == "on disk":
        monkeypatch.setattr(window, "MOST_IN_MEMORY", 0)
    blocks = placed_blocks(packed)
    assert sum(block.header.method == markers.FAR for *_, block in blocks) >= 3
    return data, packed, blocks, needs


def recover(packed, **options):
    lines, output = [], []
    recovery = Recovery(Options.of(**options), lines.append)
    for start in range(0, len(packed), 997):
        output += recovery.feed(packed[start : start + 997])
    return b"".join([*output, *recovery.finish()]), lines


def flipped(packed, place):
    return packed[:place] + bytes([packed[place] ^ 1]) + packed[place + 1 :]


def lost_with(blocks, victim, *, copies_too):
    lost = set()
    for *_, block in blocks:
        offset, size = block.header.offset, block.header.size
        if block is victim:
            lost |= set(range(offset, offset + size))
        if block.header.method == markers.FAR and not (block is victim and copies_too):
            for start, length, distance in copies_of(block):
                for position in range(start, start + length):
                    (lost.add if position - distance in lost else lost.discard)(position)
    return lost


def check(damaged, data, lost, needs):
    output, lines = recover(damaged, **needs)
    assert output == bytes(byte for position, byte in enumerate(data) if position not in lost)
    ranges = re.findall(r"lost original bytes (\d+) to (\d+)", "\n".join(lines))
    named = [position for first, last in ranges for position in range(int(first), int(last) + 1)]
    assert named == sorted(lost)


def test_an_intact_frame_is_recovered_in_silence(case):
    data, packed, _, needs = case
    assert recover(packed, **needs) == (data, [])


def test_damaged_literals_lose_only_themselves_and_their_copies(case):
    data, packed, blocks, needs = case
    for _, payload, block in blocks:
        damaged = flipped(packed, payload + len(block.payload) - 9)
        check(damaged, data, lost_with(blocks, block, copies_too=False), needs)


def test_damaged_copies_lose_their_block_and_its_copies(case):
    data, packed, blocks, needs = case
    for _, payload, block in blocks:
        if block.header.method == markers.FAR:
            copies, literals = parts.read(block.payload, block.header.size)
            first = payload + len(block.payload) - len(literals.payload) - len(copies.payload)
            for place in payload, first:
                check(
                    flipped(packed, place), data, lost_with(blocks, block, copies_too=True), needs
                )


def test_a_block_that_is_missing_or_has_no_header_loses_itself_and_its_copies(case):
    data, packed, blocks, needs = case
    for start, payload, block in blocks:
        lost = lost_with(blocks, block, copies_too=True)
        check(packed[:start] + packed[payload + len(block.payload) :], data, lost, needs)
        check(flipped(packed, start + 2), data, lost, needs)


def test_a_lost_or_damaged_frame_header_loses_nothing(case):
    data, packed, blocks, needs = case
    length = blocks[0][0]
    for damaged in packed[length:], *(flipped(packed, place) for place in range(length)):
        for before in b"", b"the frame before":
            output, lines = recover(tdagzip.compress(before) * bool(before) + damaged, **needs)
            assert output == before + data
            assert lines


def test_a_frame_whose_start_is_lost_with_the_end_before_it_still_has_a_window(versions):
    before, data = random.Random(9).randbytes(20_000), b"".join(versions(40_000, 3))
    packed = tdagzip.compress(data, level=1, block_size=20_000, window=64 << 20)
    assert recover(tdagzip.compress(before)[:-5] + packed[6:])[0] == before + data


def test_a_cut_frame_gives_all_its_whole_blocks(case):
    data, packed, blocks, needs = case
    for _, payload, block in blocks:
        output, lines = recover(packed[: payload + 3], **needs)
        assert output == data[: block.header.offset]
        assert "the end mark is missing" in lines[-1]


def test_copies_take_nothing_from_the_blocks_of_another_frame(placed_blocks):
    ours, theirs = (random.Random(seed).randbytes(12_000) for seed in (1, 2))
    packed, other = (tdagzip.compress(one * 2, **OPTIONS) for one in (ours, theirs))
    cut = placed_blocks(packed)[1][0]
    output, lines = recover(other[:cut] + packed[cut:])
    assert output == theirs[:3000] + ours[3000:] * 2
    assert "lost original bytes 12000 to 14999: they copy lost bytes" in lines


def test_a_copy_outside_the_window_is_reported(forge):
    first = bytes(range(50))
    packed = forge(first * 2, (100, first, [0, 50, 50, 100]), window=49)
    assert recover(packed) == (b"", ["lost original bytes 0 to 99: their block is damaged"])


def test_a_patch_needs_its_old_file_and_takes_nothing_from_a_wrong_one(versions):
    (old, new), (wrong,) = versions(9000, 2), versions(9000, 1, seed=5)
    packed = tdagzip.compress(new, patch_from=old, level=1)
    with pytest.raises(tdagzip.PatchError, match="a different one"):
        recover(packed, patch_from=wrong)
    output, lines = recover(flipped(packed, 12), patch_from=wrong)
    assert len(output) < 1000
    assert any("they copy lost bytes" in line for line in lines)
