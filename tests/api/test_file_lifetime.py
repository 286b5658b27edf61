"""Files that are never closed, or that a fork copies. Each case needs a Python of its own."""

import gc
import os
import subprocess
import sys

import pytest

import tdagzip

TEXT = "to be, or not to be\n" * 10_000
PRELUDE = f"import atexit, io, os, signal, sys, tdagzip\nTEXT = {TEXT[:20]!r} * 10_000\n"
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


@pytest.fixture
def run(tmp_path):
    def run(script):
        command = [sys.executable, "-W", "ignore", "-c", PRELUDE + script]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run


def released_early():
    """A frame whose block goes out before its end is known must state a window."""
    compressor = tdagzip.Compressor()
    return compressor.compress(TEXT.encode()) + compressor.end_block() + compressor.flush()


@pytest.mark.parametrize(
    "script",
    [
        "f = tdagzip.open('a', 'w'); f.write(TEXT.encode())",
        "f = tdagzip.open('a', 'wt', newline=''); f.writelines(TEXT.splitlines(True))",
        "sys.stdout = tdagzip.open('a', 'wt', newline=''); print(TEXT, end='')",
        "from concurrent.futures import ThreadPoolExecutor as Pool\n"
        "f = tdagzip.open('a', 'w', executor=Pool(1)); f.write(TEXT.encode())",
    ],
)
def test_a_file_left_open_at_exit_is_whole_and_compressed(run, tmp_path, script):
    assert run(script) == ""
    assert (tmp_path / "a").read_bytes() == released_early()


@pytest.mark.parametrize(
    "script",
    [
        "atexit.register(lambda: f.write(b'last')); f = tdagzip.open('a', 'w')\n"
        "f.write(TEXT.encode())",
        "f = io.TextIOWrapper(tdagzip.open('a', 'w'), newline=''); f.write(TEXT); f.write('last')",
    ],
)
def test_what_reaches_a_file_while_python_ends_is_kept(run, tmp_path, script):
    assert run(script) == ""
    assert tdagzip.decompress((tmp_path / "a").read_bytes()) == TEXT.encode() + b"last"


def test_a_failure_at_exit_is_shown_and_spares_the_other_files(run, tmp_path):
    shown = run(
        "raw = io.BytesIO()\n"
        "files = [tdagzip.open(target, 'w') for target in ('a', raw, 'b')]\n"
        "for file in files: file.write(TEXT.encode())\n"
        "raw.close()"
    )
    assert "closed file" in shown
    for name in "ab":
        assert (tmp_path / name).read_bytes() == released_early()


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_text_file_that_is_collected_in_a_cycle_keeps_its_text(tmp_path):
    cycle = [tdagzip.open(tmp_path / "a", "wt", encoding="utf-8")]
    cycle.append(cycle)
    cycle[0].write("kept")
    del cycle
    gc.collect()
    assert tdagzip.decompress((tmp_path / "a").read_bytes()) == b"kept"


def in_a_child(code):
    return (
        "if not os.fork():\n"
        "    signal.alarm(20)\n"
        f"    try: print({code}, flush=True)\n"
        "    except RuntimeError as error: print(error, flush=True)\n"
        "    os._exit(0)\n"
        "os.wait()\n"
    )


@forks
def test_a_child_reads_on_from_where_its_parent_was(run):
    shown = run(
        "data = TEXT.encode() * 5\n"
        "f = tdagzip.open(io.BytesIO(tdagzip.compress(data, block_size=70_000)), threads=2)\n"
        "start = f.read(400_000)\n" + in_a_child("start + f.read() == data")
    )
    assert shown == "True\n"


@forks
def test_a_child_goes_on_with_an_idle_compressor(run):
    shown = run(
        "c = tdagzip.Compressor(threads=1); data = TEXT.encode()\n"
        "start = c.compress(data) + c.end_block()\n"
        + in_a_child("tdagzip.decompress(start + c.compress(data) + c.flush()) == data * 2")
    )
    assert shown == "True\n"


@forks
def test_a_child_does_not_wait_for_its_parents_jobs(run):
    shown = run(
        "from concurrent.futures import Executor, Future\n"
        "class Slow(Executor): submit = lambda self, job: Future()\n"
        "c = tdagzip.Compressor(executor=Slow(), threads=4, block_size=2); c.compress(b'abcd')\n"
        + in_a_child("c.flush()")
    )
    assert "before a fork" in shown
