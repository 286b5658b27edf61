"""Files and streams as they really come, in each command that reads text."""

import gzip
import json
import os
import resource
import time
from pathlib import Path

import pytest

import tdagzip

COMMANDS = ["ls", "cd src", "make", "git status", "make", "vim a.c"] * 40


def test_a_history_predicts_as_its_plain_commands_do_and_says_when(run):
    Path("plain").write_text("".join(f"{one}\n" for one in COMMANDS))
    lines = (f": {1_700_000_000 + 37 * n}:0;{one}\n" for n, one in enumerate(COMMANDS))
    Path("timed").write_text("".join(lines))
    plain, timed = (json.loads(run("predict", "--json", name)) for name in ("plain", "timed"))
    assert timed["due"]["seconds"] == pytest.approx(37)
    assert [one | {"due": None} for one in timed["predictions"]] == plain["predictions"]
    for args in ("lab", "unix"), ("predict", "--generate=9", "--seed=1"):
        assert run(*args, "timed") == run(*args, "plain")


@pytest.mark.parametrize(
    "args", [("predict", "--json"), ("lab", "cache", "-"), ("lab", "pennies", "--play")]
)
def test_a_non_blocking_stdin_is_read_to_its_end(run, start, args):
    source, sink = os.pipe()
    os.set_blocking(source, False)
    process = start(*args, stdin=source)
    for _ in range(3):
        os.write(sink, b"h\nt\n")
        time.sleep(0.3)
    os.close(sink)
    os.close(source)
    assert process.communicate(timeout=60)[0] == run(*args, data=b"h\nt\n" * 3)


@pytest.mark.parametrize("compress", [tdagzip.compress, gzip.compress])
def test_explain_looks_inside_a_compressed_file(run, fail, book, compress):
    Path("packed").write_bytes(packed := compress(book.read_bytes()))
    assert run("explain", "packed") == run("explain", "book.txt")
    assert "stdin: cannot decompress it" in fail("explain", data=packed[:-9])


@pytest.mark.parametrize("text", ["move\nh\nt\nh\n", "My game\nround,side\n1,h\n2,t\n3,h\n"])
def test_moves_may_have_a_header(run, tell, text):
    output, message = tell("lab", "pennies", "-", data=text.encode())
    assert (output, "as a header" in message) == (run("lab", "pennies", "-", data=b"hth"), True)


def test_word_s_lock_file_is_no_text_of_an_author(tell, prose):
    for number, name in enumerate(["ann/a.txt", "bob/b.txt", "unknown/c.txt"]):
        Path(name).parent.mkdir()
        Path(name).write_bytes(prose[3000 * number :][:3000])
    Path("ann/~$a.txt").write_bytes(b"\3Ann" + bytes(50) + b"\3\0A\0n\0n\0")
    assert b"By definitions" in tell("lab", "authorship", ".")[0]


def test_running_out_of_memory_is_one_line(fail):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (100 << 20,) * 2)

    Path("big.tdz").write_bytes(tdagzip.compress(b"a\n" * (20 << 20), level=1))
    assert fail("predict", "big.tdz", preexec_fn=limit) == "tdagzip: out of memory"


def test_definitions_can_be_chosen_saved_and_loaded(run):
    first = run("predict", "--model=definitions", "--save=m", data=b"a\nb\nc\n" * 30)
    assert first.split()[3] == b"a"
    assert run("predict", "--load=m", data=b"a\n").split()[3] == b"b"
