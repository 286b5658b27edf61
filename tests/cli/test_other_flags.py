"""Flags and variables that scripts know from gzip, pigz, xz and zstd."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import tdagzip
from tdagzip.cli.habits import rewritten


def ours(line):
    notes = []
    return " ".join(rewritten(line.split(), {"-o", "-T", "-S", "--output"}, notes.append)), notes


@pytest.mark.parametrize(
    ("line", "meaning"),
    [
        ("-0c", "-1 -c"),
        ("-06", "-6"),
        ("-T12 -9", "-T 12 -9"),
        ("-co -19 -S12", "-c -o -19 -S 12"),
        ("--output --ultra --output=-19", "--output=--ultra --output=-19"),
        ("a -- -19 --long", "a -- -19 --long"),
        ("--long a --long=27", "--long=4G a --long=27"),
        ("--fast 3 --fast=3", "--fast 3 --fast"),
        ("--check a --check crc32 --check=crc64 -Cnone -C none", "a"),
        ("-kp 4 --single-thread", "-k --threads=4 --threads=1"),
        ("-M1G --memlimit max", "--memory-limit=1G --memory-limit=1024T"),
        ("--uncompress -Q --ultra --size-hint=5 -", "--decompress -"),
        ("-o", "-o"),
    ],
)
def test_a_line_is_rewritten(line, meaning):
    assert ours(line) == (meaning, [])


def test_a_share_of_memory_is_worked_out():
    whole, half = (int(ours(f"-M{n}%")[0].partition("=")[2]) for n in (100, 50))
    assert half == whole // 2 > 0


@pytest.mark.parametrize("args", [["-12"], ["-c19"], ["compress", "--ultra", "-22T1"]])
def test_a_level_past_the_top_is_the_top_and_says_so(run, tell, book, args):
    data = book.read_bytes()
    output, message = tell(*args, data=data)
    assert output == tdagzip.compress(data, level=9) == run(*args, "-q", data=data)
    assert message.endswith(" is taken as 9, the top level")


def test_the_flags_of_direction_and_output(run, book):
    data = book.read_bytes()
    packed = run("-d", "-z", "-0", "--to-stdout", "book.txt")
    assert packed == tdagzip.compress(data, level=1) == run("compress", "-z1", data=data)
    assert run("--compress", "--uncompress", "--no-progress", data=packed) == data
    run("--synchronous", "book.txt")
    assert sorted(os.listdir()) == ["book.txt", "book.txt.tdz"]


def test_a_dash_inside_a_bundle_is_an_error(fail, book):
    assert "No such option" in fail("-c-", "book.txt", status=2)


def test_variables_give_defaults_that_flags_replace(run, tell, book, monkeypatch):
    data = book.read_bytes()
    monkeypatch.setenv("TDAGZIP_THREADS", " 1 ")
    monkeypatch.setenv("TDAGZIP_LEVEL", "2e")
    assert run(data=data) == tdagzip.compress(data, level=2, extreme=True)
    assert run("-1", data=data) == tdagzip.compress(data, level=1)
    monkeypatch.setenv("TDAGZIP_LEVEL", "19")
    assert "TDAGZIP_LEVEL=19 is taken as 9" in tell(data=data)[1]


@pytest.mark.parametrize(("name", "flag"), [("TDAGZIP_LEVEL", "-3"), ("TDAGZIP_THREADS", "-T0")])
def test_a_bad_variable_is_named_unless_a_flag_replaces_it(run, fail, monkeypatch, name, flag):
    monkeypatch.setenv(name, "many")
    assert f"{name} is 'many'" in fail(data=b"", status=2)
    assert tdagzip.decompress(run(flag, data=b"text")) == b"text"


def test_tdzcat_restores_to_stdout_even_a_file_named_like_a_command():
    Path("test").write_bytes(tdagzip.compress(b"text"))
    command = [sys.executable, "-c", "from _tdagzip_start import tdzcat; tdzcat()", "test", "test"]
    assert subprocess.run(command, capture_output=True, check=True).stdout == b"texttext"
