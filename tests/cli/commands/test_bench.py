import csv
import gzip
import io
import json
import os
import select
import subprocess
from pathlib import Path

import pytest

from tdagzip.bench import lzw

QUICK = ("bench", "-m", "gzip,lzw")


@pytest.fixture
def fake_brotli(tmp_path, monkeypatch):
    """Makes a shell script the only program on the PATH."""

    def install(script):
        program = tmp_path / "bin" / "brotli"
        program.parent.mkdir()
        program.write_text(f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setenv("PATH", str(program.parent))

    return install


def test_no_arguments_give_the_papers_table(run):
    lines = run("bench").decode().splitlines()
    rows = {words[0]: words[1:] for words in map(str.split, lines) if words}
    assert rows["method"] == ["C", "1992", "English", "1992", "Lisp", "1992"]
    assert rows["original"][2::2] == ["4,301", "13,334", "70,101"]
    assert rows["tdag:huffman"][1::2] == ["46.1", "51.7", "33.4"]
    assert rows["lzw"][1::2] == ["45.9", "53.2", "38.0"]
    assert rows["fgk"][1::2] == ["60.6", "60.3", "41.5"]
    assert {len(rows[name]) for name in ("mix:6", "alz:huffman", "gzip:9")} == {3}
    assert max(map(len, lines)) <= 80


def test_records_of_the_samples_carry_the_papers_figures(run):
    rows = json.loads(run("bench", "-m", "lzw", "--format", "json"))["results"]
    assert [(row["file"], row["percent_1992"]) for row in rows] == [
        ("sample.c", 45.9),
        ("sample.txt", 53.2),
        ("sample.lisp", 38.0),
    ]


def test_a_folder_gives_real_sizes_and_totals(run, prose):
    Path("top/deep").mkdir(parents=True)
    texts = {"top/a": prose[:900], "top/deep/b": prose[:3000]}
    for name, text in texts.items():
        Path(name).write_bytes(text)
    os.symlink("..", "top/deep/loop")
    os.mkfifo("top/pipe")
    report = json.loads(run(*QUICK, "top", "top/a", "--format", "json"))
    assert [(row["file"], row["compressed_bytes"]) for row in report["results"]] == [
        (name, len(encode(text)))
        for name, text in texts.items()
        for encode in (gzip.compress, lzw.encode)
    ]
    assert report["totals"][1]["compressed_bytes"] == sum(map(len, map(lzw.encode, texts.values())))
    table = run(*QUICK, "top", "--totals").decode()
    assert table.startswith("Total of 2 files: 3,900 bytes\n")
    assert "top/a" not in table


def test_stdin_is_measured(run):
    assert run(*QUICK, "-", data=b"x").startswith(b"stdin: 1 byte\n")


@pytest.mark.parametrize(
    ("name", "status", "cause"), [("empty", 0, b"empty, so"), ("absent", 1, b"No such file")]
)
def test_a_file_that_cannot_be_measured_is_left_out(start, book, name, status, cause):
    Path("empty").touch()
    process = start(*QUICK, name, book.name)
    output, errors = process.communicate()
    assert process.returncode == status
    assert errors.startswith(b"tdagzip: %s: %s" % (name.encode(), cause))
    assert output.startswith(b"book.txt: 2,000 bytes")
    assert b"Left out" in output


def test_an_empty_folder_is_an_error(fail):
    assert fail(*QUICK, ".") == "tdagzip: nothing was measured"


def test_a_mismatch_is_an_error_and_gives_no_figure(start, book, fake_brotli):
    fake_brotli("tr Q q")
    Path("quiz").write_text("Quiz")
    process = start("bench", "-m", "lzw,brotli", "quiz", book.name)
    output, errors = process.communicate()
    assert process.returncode == 1
    assert errors == b"tdagzip: quiz: MISMATCH: brotli:11 did not restore the original bytes\n"
    assert b"quiz" not in output
    assert b"AFTER ERRORS" in output


def test_a_broken_program_is_reported_once(fail, book, fake_brotli):
    fake_brotli("echo no such flag >&2; exit 3")
    assert fail("bench", "-m", "brotli", book.name).endswith("status 3: no such flag")


def test_missing_programs_are_noted_unless_asked_for(run, fail, book, fake_brotli):
    fake_brotli("cat")
    assert run("bench", book.name).endswith(b"zstd, bzip3.\n")
    assert "zstd is not installed" in fail("bench", "-m", "zstd", status=2)


def test_names_stay_text_in_every_format(run):
    names = ["=1+1;@A", "3-4", "\x1b[2J\n", os.fsdecode(b"caf\xe9"), "`a`|<b>", "日本"]
    for name in names:
        Path(name).write_text("text")

    def printed(form):
        return run("bench", "-m", "lzw", "--format", form, *names).decode()

    table = printed("table")
    assert "\\x1b[2J\\n: 4 bytes" in table
    assert "caf\\xe9: 4 bytes" in table
    assert "\n`` `a`|<b> ``: 4 bytes\n" in printed("markdown")
    sheet = printed("csv")
    assert '\n"./=1+1;@A",' in sheet
    cells = [row["file"] for row in csv.DictReader(io.StringIO(sheet))]
    assert cells == ["./=1+1;@A", "./3-4", "\\x1b[2J\\n", "caf\\xe9", "./`a`|<b>", "日本"]
    files = [row["file"] for row in json.loads(printed("json"))["results"]]
    assert files == [*names[:3], "caf\\xe9", *names[4:]]


def test_a_plot_replaces_nothing_unless_forced(run, fail, book):
    pytest.importorskip("matplotlib.font_manager")  # Its first import builds a cache, and says so.
    Path("plot.png").write_text("old")
    assert "already exists" in fail(*QUICK, ".", "--plot", "plot.png")
    assert "would replace" in fail(*QUICK, "plot.png", "--plot", "plot.png", "-f", status=2)
    assert "must end in .png" in fail(*QUICK, ".", "--plot", "plot.txt", status=2)
    assert b"plot.png" not in run(*QUICK, ".", "--plot", "plot.png", "-f")
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_without_matplotlib_names_the_extra(fail, book):
    Path("matplotlib.py").write_text("raise ImportError")  # `python -m` looks here first.
    assert "'tdagzip[plot]'" in fail(*QUICK, book.name, "--plot", "plot.svg")


def test_long_work_shows_progress_on_a_terminal(start):
    screen, device = os.openpty()
    with open(screen, "rb", buffering=0) as shown, open(device, "wb") as terminal:
        start(*QUICK, "-", stdout=subprocess.DEVNULL, stderr=terminal)
        assert select.select([shown], [], [], 20)[0]
        assert b"bench: " in shown.read(1000)


def test_a_folder_is_summed_by_kind(run, prose):
    Path("top").mkdir()
    texts = {"a.log": prose[:900], "b.LOG": prose[:2000], "c.txt": prose[:500], "d.|x": prose[:40]}
    for name, text in texts.items():
        Path("top", name).write_bytes(text)
    table = run(*QUICK, "top", "--totals").decode().partition("By kind")[2]
    rows = [line.split() for line in table.split("\n\n")[0].splitlines()[3:]]
    assert [row[:3] for row in rows] == [
        [".log", "2", "2,900"],
        [".txt", "1", "500"],
        ["other", "1", "40"],
    ]
    assert rows[1][3] == f"{len(gzip.compress(prose[:500])) / 5:.2f}"
