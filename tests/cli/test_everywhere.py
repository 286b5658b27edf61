"""The command's main jobs, in tests that need nothing of POSIX. `make platforms` runs them."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native

on_windows = pytest.mark.skipif(os.name != "nt", reason="elsewhere the shell expands patterns")


@pytest.fixture
def _forked():
    """Here each run is a new process, so that every command is also tried from a cold start."""
    return lambda *_: None


EVERY_BYTE = bytes(range(256)) + b"\r\n\x1a\n"


def test_the_expected_kernel_is_chosen(run):
    kernel = os.environ.get("EXPECTED_KERNEL") or _native.kernels()[0]
    assert run("--version").rstrip().endswith(f"(kernel: {kernel})".encode())


@pytest.mark.parametrize("level", [1, 6])
def test_a_pipe_in_and_a_pipe_out_keep_every_byte(run, prose, level):
    data = prose[:300_000] + EVERY_BYTE
    packed = run(f"-{level}", data=data)
    assert packed == tdagzip.compress(data, level=level, threads=1)
    assert run("-d", data=packed) == data


@pytest.mark.parametrize(("name", "level"), [("started-light", 6), ("started-full", 9)])
def test_this_platform_writes_the_bytes_of_a_golden_file(name, level):
    packed = (Path(__file__).parents[1] / f"golden/{name}.tdz").read_bytes()
    assert tdagzip.compress(tdagzip.decompress(packed), level=level) == packed


def test_a_file_is_replaced_and_comes_back_with_its_time(run, book):
    original = book.read_bytes()
    os.utime(book, (10**9, 10**9))
    run("--rm", "book.txt")
    assert os.listdir() == ["book.txt.tdz"]
    run("-d", "--rm", "book.txt.tdz")
    assert (os.listdir(), book.read_bytes(), book.stat().st_mtime) == (
        ["book.txt"],
        original,
        10**9,
    )


def test_an_existing_file_is_replaced_only_by_force(run, fail, book):
    Path("book.txt.tdz").write_bytes(b"old")
    assert "already exists" in fail("book.txt")
    run("-f", "book.txt")
    assert run("-dc", "book.txt.tdz") == book.read_bytes()
    assert "same file" in fail("-f", "-o", "book.txt", "book.txt")


def test_a_name_is_taken_literally(run, fail):
    for name in "x[1].log", "x1.log", "y1.log", "$PATH", "~":
        Path(name).write_text(name)
    run("--rm", "x[1].log", "$PATH", "~")
    assert "y[1].log" in fail("--rm", "y[1].log")
    assert sorted(os.listdir()) == ["$PATH.tdz", "x1.log", "x[1].log.tdz", "y1.log", "~.tdz"]


@on_windows
def test_windows_expands_stars_but_never_into_flags(run):
    for name in "a[1].log", "b.txt", "--rm":
        Path(name).write_text(name)
    run("a[1]*", "?-rm")
    assert {"a[1].log", "a[1].log.tdz", "--rm", "--rm.tdz", "b.txt"} == set(os.listdir())


def test_folders_are_walked_and_trained_on(run, fail, prose):
    names = ["top/a", "top/in/b", "top/in/most/c", "top/z"]
    for number, name in enumerate(names):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(prose[100 * number :][:100])
    assert "is a folder" in fail("top")
    assert "is a folder" in fail("-c", "top")
    run("train", "top", "-o", "prior")
    run("-r", "--rm", "--prior=prior", "top")
    Path("top/plain").write_text("not ours")
    assert run("-dcr", "--prior=prior", "top") == prose[:400]


def test_the_null_device_is_no_terminal(run, book):
    with open(os.devnull, "r+b") as null:
        run("-c", "book.txt", stdout=null)
        assert tdagzip.decompress(run(stdin=null)) == b""
    run("-o", os.devnull, "book.txt")
    assert os.listdir() == ["book.txt"]


def test_ctrl_c_removes_the_temporary_file():
    program = """
import os, signal, threading, time
from _tdagzip_start import tdagzip
def interrupt():
    while not os.listdir():
        time.sleep(0.01)
    time.sleep(0.3)
    os.kill(os.getpid(), 2) if os.name == "posix" else signal.raise_signal(2)
signal.signal(2, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
tdagzip("-o", "out")
"""
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        assert process.wait(60) in (-2, 130)
        assert (process.stderr.read(), os.listdir()) == (b"", [])


def test_a_reader_that_leaves_gets_no_complaint(start):
    Path("a.tdz").write_bytes(tdagzip.compress(b"ab" * 10**6))
    process = start("-dc", "a.tdz")
    process.stdout.read(1)
    process.stdout.close()
    assert process.wait(60) != 0
    assert process.stderr.read() == b""


def test_a_timeout_writes_what_a_slow_stream_has_brought(start):
    decompressor, text = tdagzip.Decompressor(), b""
    process = start("--flush-timeout=50")
    for line in b"first line\n", b"second line\n":
        process.stdin.write(line)
        process.stdin.flush()
        while not text.endswith(line):
            packed = process.stdout.read1()
            assert packed
            text += decompressor.decompress(packed)
    process.stdin.close()
    decompressor.decompress(process.stdout.read())
    assert (text, decompressor.eof) == (b"first line\nsecond line\n", True)


def test_damage_is_reported(fail, book):
    Path("a.tdz").write_bytes(tdagzip.compress(book.read_bytes())[:-5])
    assert "truncated" in fail("-d", "--rm", "a.tdz")
    assert sorted(os.listdir()) == ["a.tdz", "book.txt"]


def test_the_other_commands_run(run, book):
    assert b"mix" in run("-l", data=tdagzip.compress(book.read_bytes()))
    assert b"%" in run("bench", "book.txt")
    assert b"tea" in run("predict", data=b"wake\ntea\nwork\n" * 9 + b"wake\n")
    assert run("explain", "book.txt")


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_the_gil_stays_off_while_threads_share_the_work(prose):
    packed = tdagzip.compress(prose, block_size=50_000, threads=4)
    assert packed == tdagzip.compress(prose, block_size=50_000, threads=1)
    assert tdagzip.decompress(packed, threads=4) == prose
    assert not sys._is_gil_enabled()
