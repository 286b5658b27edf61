"""Holes, padding, slow streams and tight memory."""

import os
import random
import resource
import subprocess
import time
from pathlib import Path

import pytest

import tdagzip
from tdagzip.cli.files.handles import OpenFile
from tdagzip.cli.files.holes import write_with_holes

HOLED = bytes(3 << 20) + b"middle" + bytes(5 << 20)


@pytest.fixture
def used(tmp_path):
    """The bytes that a file takes on the disk."""
    with open(probe := tmp_path / "probe", "wb") as file:
        file.truncate(1 << 20)
    if probe.stat().st_blocks:
        pytest.skip("this file system has no holes")
    return lambda path: 512 * os.stat(path).st_blocks


def test_holes_are_restored_unless_refused(run, shell, used):
    Path("a.tdz").write_bytes(tdagzip.compress(HOLED, level=1, block_size=1 << 20))
    run("-d", "a.tdz")
    run("-d", "--no-sparse", "-o", "dense", "a.tdz")
    shell("tdagzip -dc a.tdz >piped; tdagzip -dc a.tdz >>appended")
    assert all(Path(name).read_bytes() == HOLED for name in ("a", "dense", "piped", "appended"))
    assert max(used("a"), used("piped")) < 1 << 16 < used("dense")


def test_zeros_overwrite_what_a_file_already_holds(run):
    Path("old").write_bytes(b"x" * 20_000)
    with open("old", "r+b") as file:
        run("-d", data=tdagzip.compress(bytes(15_000)), stdout=file)
    assert Path("old").read_bytes() == bytes(15_000) + b"x" * 5000


@pytest.mark.parametrize("seed", range(10))
def test_any_runs_of_zeros_come_back(seed):
    chance = random.Random(seed)
    lengths = [0, 1, 4095, 4096, 4097, 8192, 9000]

    def piece():
        return b"".join(
            chance.choice([b"\0", b"\0", b"a"]) * n for n in chance.choices(lengths, k=5)
        )

    pieces = [piece() for _ in range(6)]
    with open("out", "wb") as file:
        for count, one in enumerate(pieces, 1):
            write_with_holes(OpenFile(file.fileno(), "out"), one)
            assert Path("out").read_bytes() == b"".join(pieces[:count])


@pytest.mark.parametrize("size", [100, 600_000])
def test_padding_is_passed_with_a_warning_and_keeps_the_source(run, tell, prose, size):
    packed = tdagzip.compress(prose[:size], level=1)
    for name in "a.tdz", "b.tdz":
        Path(name).write_bytes(packed + bytes(300_000))
    messages = tell("-d", "--rm", "a.tdz", "b.tdz")[1]
    assert messages.count("ignored 300,000 zero bytes") == messages.count("kept, because") == 2
    assert Path("a").read_bytes() == prose[:size] == run("-dcfq", "a.tdz")
    assert sorted(os.listdir()) == ["a", "a.tdz", "b", "b.tdz"]
    assert b"mix" in run("-l", "a.tdz")


def test_zeros_are_damage_anywhere_else(fail):
    frame = tdagzip.compress(b"text")
    for rest in frame, b"\1":
        assert "trailing garbage" in fail("-t", data=frame + bytes(300_000) + rest)
    assert "not in .tdz format" in fail("-t", data=bytes(100))
    assert "damaged" in fail("-t", data=tdagzip.compress(b"text" * 99)[:-3] + bytes(100))


def test_a_trickle_that_never_pauses_for_long_is_flushed_too(start):
    with open("out", "wb") as out:
        process = start("--flush-timeout=200", stdout=out)
    for _ in range(3000):
        process.stdin.write(b"tick\n")
        process.stdin.flush()
        time.sleep(0.01)
        if text := tdagzip.Decompressor().decompress(Path("out").read_bytes()):
            break
    assert text.startswith(b"tick\n")


def test_a_timeout_that_can_save_nothing_says_so(tell, run):
    assert "saves nothing" in tell("--flush-timeout=9", "-o", "out", data=b"text")[1]
    assert run("-dc", "--flush-timeout=9", "out") == b"text"


def within(kilobytes):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10,) * 2)}


def test_the_default_threads_fit_wherever_one_does(run, prose):
    data = bytes(random.Random(1).choices(prose[:999], k=3 << 20))
    packed = run("-2", "--block-size=1M", data=data, **within(200_000))
    assert run("-d", data=packed, **within(200_000)) == data


def test_one_thread_is_not_told_to_use_fewer(fail, prose):
    message = fail("-9e", "-T1", data=prose * 2, stdout=subprocess.DEVNULL, **within(200_000))
    assert message.endswith("out of memory; try a lower level, or a smaller --block-size")
