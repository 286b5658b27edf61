import json
import os
from pathlib import Path

import pytest

import tdagzip

LINES = [b"GET /pages/%d.html answered with 200 OK\n" % number for number in range(30)]


@pytest.fixture
def folder():
    Path("samples/deep").mkdir(parents=True)
    for number, line in enumerate(LINES):
        Path(f"samples/deep/{number:02}").write_bytes(line)
    return "samples"


def test_a_prior_is_made_used_listed_and_missed(run, fail, tell, folder):
    prior = tdagzip.train(LINES)
    assert f"prior {prior.id}" in tell("train", folder, "-vo", "p")[1]
    assert tdagzip.Prior.load("p") == prior
    Path("r.tdz").write_bytes(run("--prior", "p", data=LINES[3]))
    assert run("decompress", "--prior", "p", "-c", "r.tdz") == LINES[3]
    assert run("-dc", "--recover", "--prior", "p", "r.tdz") == LINES[3]
    assert f" prior/{prior.id} ".encode() in run("list", "r.tdz")
    assert json.loads(run("list", "--json", "r.tdz"))[0]["priors"] == [prior.id]
    assert f"r.tdz: needs prior {prior.id}, but none was given; --prior" in fail("-d", "r.tdz")
    assert "r.tdz: not a prior" in fail("-d", "--prior", "r.tdz", "r.tdz")
    assert "needs the mix model" in fail("--prior", "p", "--model", "alz", "r.tdz", status=2)
    assert not Path("r").exists()


def test_lines_are_the_same_samples_however_they_are_read(run):
    lines = [b"%d\n" % number * 9 for number in range(9000)] + [b"x" * 40_000]
    text = b"".join(lines)
    expected = tdagzip.train(text.splitlines(keepends=True), max_size=20 << 10)
    assert run("train", "--lines", "--max-size=20K", "-o-", "-", data=text) == bytes(expected)


def test_a_failure_leaves_no_file_and_harms_none(fail, folder):
    Path("empty").touch()
    assert "nothing to train on" in fail("train", "empty", "-o", "p")
    assert "absent: No such file" in fail("train", folder, "absent", "-o", "p")
    assert "already exists" in fail("train", folder, "-o", "empty")
    assert "both a sample and the output" in fail("train", folder, "-fo", "samples/deep/00")
    assert sorted(os.listdir()) == ["empty", "samples"]
    assert Path("samples/deep/00").read_bytes() == LINES[0]


@pytest.mark.parametrize(("sample", "prior"), [(0o644, 0o644), (0o640, 0o600)])
def test_a_private_sample_makes_a_private_prior(run, book, sample, prior):
    book.chmod(sample)
    run("train", book, "-o", "p", umask=0o022)
    assert Path("p").stat().st_mode & 0o777 == prior


def test_the_prior_in_use_is_neither_replaced_nor_removed(fail, tell, folder):
    prior = tdagzip.train(LINES)
    prior.save("samples/p")
    assert "both the prior and the output" in fail("--prior", "samples/p", "-fo", "./samples/p")
    assert "kept, because it is the prior" in tell("--prior", "samples/p", "-r", "--rm", folder)[1]
    assert tdagzip.Prior.load("samples/p") == prior
    assert not Path("samples/deep/00").exists()
