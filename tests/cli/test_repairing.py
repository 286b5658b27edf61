import json
import os
import random
from pathlib import Path

import pytest

import tdagzip

DATA = random.Random(0).randbytes(120_000)
WHOLE = tdagzip.compress(DATA, level=1, parity=2, block_size=30_000)


def damaged(at=0, length=4096):
    return WHOLE[:at] + bytes(length) + WHOLE[at + length :]


@pytest.fixture
def file():
    (path := Path("a.tdz")).write_bytes(damaged())
    return path


def test_the_flag_writes_what_the_keyword_does(run):
    assert run("-1", "--parity", "--block-size=30000", data=DATA) == WHOLE


@pytest.mark.parametrize("flags", ["-d", "-dcf"])
def test_a_pipe_is_repaired_with_a_warning(tell, file, flags):
    with file.open("rb") as source:
        output, message = tell(flags, stdin=source)
    assert output == DATA
    assert "warning: parity repaired 4 damaged slices" in message
    assert tell("-d", data=damaged())[0] == DATA


def test_a_file_that_holds_one_with_parity_is_passed_through(run):
    assert run("-dcf", data=bytes(1024) + WHOLE) == bytes(1024) + WHOLE


def test_foreign_input_in_an_open_pipe_is_refused(start):
    process = start("-d")
    process.stdin.write(b"foreign " * 200)
    process.stdin.flush()
    assert process.wait(60) == 1
    assert b"not in .tdz format" in process.stderr.read()


def test_a_test_says_whole_repairable_or_lost(finish, tell, file):
    Path("b.tdz").write_bytes(WHOLE)
    Path("c.tdz").write_bytes(damaged(50_000, 20_000))
    assert tell("-t", "b.tdz")[1] == "tdagzip: b.tdz: whole"
    assert finish("-qt", "a.tdz")[0] == 1
    status, _, errors = finish("-t", "-T2", "a.tdz", "b.tdz", "c.tdz")
    first, second, third = errors.decode().splitlines()
    assert status == 1
    assert "a.tdz: repairable" in first and second.endswith("b.tdz: whole")
    assert "c.tdz: damaged beyond repair" in third and "has lost 21 of" in third


@pytest.mark.parametrize("flags", [[], ["--recover"]])
def test_rm_keeps_a_file_that_needed_repair(tell, file, flags):
    assert "kept, because it is damaged" in tell("-d", "--rm", *flags, "a.tdz")[1]
    assert (Path("a").read_bytes(), file.read_bytes()) == (DATA, damaged())


@pytest.mark.skipif(os.name != "posix", reason="modes and symbolic links")
def test_repair_restores_the_bytes_and_keeps_the_mode_time_and_link(tell, file):
    file.chmod(0o440)
    os.utime(file, (1000, 1000))
    os.symlink("a.tdz", "link.tdz")
    assert "repaired 4 damaged slices" in tell("--repair", "link.tdz")[1]
    assert file.read_bytes() == WHOLE and os.path.islink("link.tdz")
    status = file.stat()
    assert (status.st_mode & 0o777, status.st_mtime) == (0o440, 1000)
    assert "left as it is" in tell("--repair", "a.tdz")[1]
    assert file.stat().st_ino == status.st_ino


def test_repair_can_write_elsewhere_and_walk_a_folder(tell, file):
    assert tell("--repair", "-c", "a.tdz")[0] == WHOLE
    tell("--repair", "-o", "b", "a.tdz")
    assert (Path("b").read_bytes(), file.read_bytes()) == (WHOLE, damaged())
    tell("--repair", "-r", ".")
    assert file.read_bytes() == WHOLE


def test_a_file_beyond_repair_is_left_alone(fail, file):
    file.write_bytes(lost := damaged(0, 20_000))
    assert "beyond repair" in fail("--repair", "a.tdz")
    assert (os.listdir(), file.read_bytes()) == (["a.tdz"], lost)


def test_repair_adds_parity_only_when_asked(fail, tell, file):
    file.write_bytes(plain := tdagzip.compress(DATA, level=1, block_size=30_000))
    assert "has no parity" in fail("--repair", "a.tdz")
    assert "now has 2% of parity" in tell("--repair", "--parity", "a.tdz")[1]
    assert file.read_bytes() == WHOLE
    file.write_bytes(plain[:-1])
    assert "truncated" in fail("--repair", "--parity", "a.tdz")


def test_a_damaged_archive_is_listed_and_extracted(run, tell):
    os.mkdir("site")
    Path("site/data").write_bytes(DATA)
    run("--archive", "-1", "--parity", "site")
    with open("site.tar.tdz", "r+b") as archive:
        archive.write(bytes(4096))
    assert b"site/data" in tell("-l", "--members", "site.tar.tdz")[0]
    assert "parity restored 4 slices" in tell("--extract", "site.tar.tdz", "-C", "back")[1]
    assert Path("back/site/data").read_bytes() == DATA


def test_a_listing_shows_the_parity(run, file):
    file.write_bytes(WHOLE)
    assert b"parity/2%" in run("-l", "a.tdz")
    (row,) = json.loads(run("-l", "--json", "a.tdz"))
    assert (row["parity_percent"], row["compressed_bytes"]) == (2, len(WHOLE))


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--parity=101"], "parity must be"), (["--repair", "--rm"], "--rm cannot be used")],
)
def test_senseless_flags_are_refused(fail, file, flags, words):
    assert words in fail(*flags, "a.tdz", status=2)


def test_a_list_names_each_file_that_is_damaged(tell, file):
    Path("b.tdz").write_bytes(damaged())
    lines = tell("-l", file.name, "b.tdz")[1].splitlines()
    assert [line.split(": ")[1:3] for line in lines] == [["a.tdz", "warning"], ["b.tdz", "warning"]]
