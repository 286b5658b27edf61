import os
import random
import signal
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.cli import flags


@pytest.mark.parametrize(("pack", "unpack"), [(["compress"], ["decompress"]), ([], ["-d"])])
def test_a_file_round_trips_and_each_input_is_kept(run, book, pack, unpack):
    original = book.read_bytes()
    run(*pack, "book.txt")
    assert Path("book.txt.tdz").read_bytes() == tdagzip.compress(original)
    book.unlink()
    run(*unpack, "book.txt.tdz")
    assert book.read_bytes() == original
    assert sorted(os.listdir()) == ["book.txt", "book.txt.tdz"]


@pytest.mark.parametrize("size", [0, 1, 600_000])
def test_pipes_round_trip(run, prose, size):
    packed = run("-T2", "--block-size=64K", data=prose[:size])
    assert run("-9", "-d", "-", data=packed) == prose[:size]


def test_several_files_go_to_stdout_as_frames(run, book):
    assert tdagzip.decompress(run("book.txt", "-kc", "book.txt")) == book.read_bytes() * 2
    assert os.listdir() == ["book.txt"]


@pytest.mark.parametrize(
    ("args", "level"),
    [([], 6), (["-9k"], 9), (["-9", "-2"], 2), (["-2", "--best"], 9), (["-n", "--fast"], 1)],
)
def test_the_last_level_given_is_used(run, prose, args, level):
    assert run(*args, data=prose[:20_000]) == tdagzip.compress(prose[:20_000], level=level)


@pytest.mark.parametrize(
    ("text", "count"), [("7", 7), ("64k", 65536), ("2MiB", 2 << 20), ("1T", 1 << 40)]
)
def test_sizes_take_binary_units(text, count):
    assert flags.byte_count(text) == count


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda packed: packed[:-1], "truncated"),
        (lambda packed: b"", "truncated: the input is empty"),
        (lambda packed: b"some text", "not in .tdz format"),
        (lambda packed: packed + b"\1", "trailing garbage"),
        (lambda packed: packed[:30] + b"XXXX" + packed[34:], "damaged block"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(fail, prose, spoil, cause):
    Path("bad.tdz").write_bytes(spoil(tdagzip.compress(prose[:2000])))
    assert fail("-d", "bad.tdz").startswith(f"tdagzip: bad.tdz: {cause}")
    assert os.listdir() == ["bad.tdz"]


def test_one_bad_file_does_not_stop_the_rest_and_its_name_is_escaped(fail, book):
    message = fail(b"gone\n\x1b[2J\xff", "book.txt")
    assert message == r"tdagzip: gone\n\x1b[2J\xff: No such file or directory"
    assert Path("book.txt.tdz").exists()


def test_decompress_needs_a_suffix_to_remove(fail):
    Path("packed").write_bytes(tdagzip.compress(b"data"))
    assert "packed: not named NAME.tdz" in fail("-d", "packed")


def test_a_file_named_like_stdout_is_restored_to_a_file(run):
    Path("-.tdz").write_bytes(tdagzip.compress(b"dash"))
    assert run("-d", "--", "-.tdz") == b""
    assert Path("-").read_bytes() == b"dash"


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["-c", "-o", "x"], "cannot be used together"),
        (["-o", "x", "a", "b"], "one input file"),
        (["--block-size=0"], "not between"),
        (["--block-size=big"], "not a size"),
        (["-9", "compress", "a"], "must come before"),
        (["-r", "-o", "x", "a"], "one input file"),
        (["-t", "-o", "x"], "cannot be used with -t"),
        (["-S", ""], "cannot be empty"),
        (["-S", "/x"], "contain a slash"),
        (["--json"], "needs -l"),
        (["--recover", "a"], "needs -d or -t"),
        (["-d", "--max-output=-1"], "not a size"),
        (["--\x1b[2J"], r"--\x1b[2J"),
        (["test", "--\x1b[2J"], r"--\x1b[2J"),
    ],
)
def test_a_usage_error_gives_status_2(fail, args, cause):
    assert cause in fail(*args, status=2)


def test_version_names_the_kernel(run):
    assert run("--version").decode().strip() == (
        f"tdagzip {tdagzip.__version__} (kernel: {_native.kernel()})"
    )


def test_finished_blocks_are_written_while_the_input_is_still_open(start, prose):
    process = start("-d", "-T2")
    process.stdin.write(tdagzip.compress(prose[:200_000]))
    process.stdin.flush()
    assert process.stdout.read(200_000) == prose[:200_000]


def test_a_closed_pipe_ends_the_command_quietly(start):
    Path("noise").write_bytes(random.Random(0).randbytes(100_000))
    process = start("-c", "noise")
    process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait() == -signal.SIGPIPE
