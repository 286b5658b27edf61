import bz2
import gzip
import lzma
import os
from pathlib import Path

import pytest

import tdagzip
from tdagzip.cli.ahead import LARGEST

TEXT = b"a line of a log\n" * 40


def contents(name):
    return tdagzip.decompress(Path(name).read_bytes())


@pytest.mark.parametrize(
    ("name", "module", "result"),
    [
        ("a.log.gz", gzip, "a.log.tdz"),
        ("a.BZ2", bz2, "a.tdz"),
        ("a.tgz", gzip, "a.tar.tdz"),
        ("a.txz", lzma, "a.tar.tdz"),
        ("misnamed.gz", lzma, "misnamed.tdz"),
        ("bare", bz2, "bare.tdz"),
    ],
)
def test_the_contents_get_the_name_mode_and_times(run, name, module, result):
    Path(name).write_bytes(module.compress(TEXT))
    os.chmod(name, 0o640)
    os.utime(name, (1e9, 1e9))
    run("--convert", name)
    assert (os.stat(result).st_mode, os.stat(result).st_mtime) == (os.stat(name).st_mode, 1e9)
    assert contents(result) == TEXT


def test_streams_and_chosen_outputs(run):
    Path("a.gz").write_bytes(packed := gzip.compress(TEXT))
    assert tdagzip.decompress(run("--convert", data=packed)) == TEXT
    assert tdagzip.decompress(run("--convert", "-cT2", "a.gz", "a.gz")) == 2 * TEXT
    run("--convert", "--rm", "a.gz", "-o", "out")
    assert (os.listdir(), contents("out")) == (["out"], TEXT)


def test_parity_is_added(run):
    packed = run("--convert", "--parity", data=gzip.compress(TEXT))
    assert packed == tdagzip.compress(TEXT, parity=2)


def test_a_walk_converts_only_the_known_suffixes(run):
    os.makedirs("logs/old")
    files = {"a.gz": TEXT, "old/b.gz": bytes(LARGEST + 1), "c.svgz": TEXT}
    for name, data in files.items():
        Path("logs", name).write_bytes(gzip.compress(data))
    run("--convert", "-r1", "-T2", "--rm", "logs")
    assert {path.name for path in Path("logs").rglob("*.*")} == {"a.tdz", "b.tdz", "c.svgz"}
    assert (contents("logs/a.tdz"), contents("logs/old/b.tdz")) == (TEXT, files["old/b.gz"])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lzma.compress(TEXT)[:-1], "truncated"),
        (lzma.compress(TEXT) + b"more", "garbage"),
        (lzma.compress(TEXT)[:-1] + b"?", "damaged xz data"),
        (b"", "empty"),
        (TEXT, "not in gzip, bzip2, xz or zstd format"),
        (b"PK\3\4", "this is zip data"),
        (tdagzip.compress(TEXT), "already in .tdz"),
    ],
    ids=["cut", "garbage", "damaged", "empty", "text", "zip", "ours"],
)
def test_a_bad_source_is_kept_and_the_rest_are_done(fail, data, cause):
    Path("a.xz").write_bytes(data)
    Path("b.xz").write_bytes(lzma.compress(TEXT))
    assert cause in fail("--convert", "--rm", "a.xz", "b.xz")
    assert sorted(os.listdir()) == ["a.xz", "b.tdz"]


def test_two_sources_never_share_an_output(fail):
    Path("a.gz").write_bytes(gzip.compress(b"one"))
    Path("a.xz").write_bytes(lzma.compress(b"two"))
    assert "earlier input" in fail("--convert", "--rm", "-f", "a.gz", "a.xz")
    assert (sorted(os.listdir()), contents("a.tdz")) == (["a.tdz", "a.xz"], b"one")


def test_a_padded_gzip_is_converted_but_kept(tell):
    for name in "a.gz", "b.gz":
        Path(name).write_bytes(gzip.compress(TEXT) + bytes(512))
    assert tell("--convert", "--rm", "-T2", "a.gz", "b.gz")[1].count("512 zero bytes") == 2
    assert os.path.exists("a.gz")
    assert contents("a.tdz") == TEXT


def test_compression_mentions_converting_once(run, tell):
    for name in "a.xz", "b.xz":
        Path(name).write_bytes(lzma.compress(TEXT))
    output, said = tell("-c", "a.xz", "b.xz")
    assert said == "tdagzip: a.xz: this is xz data; --convert would compress its contents instead"
    assert output == run("-qc", "a.xz", "b.xz")
    assert tdagzip.decompress(output) == 2 * lzma.compress(TEXT)
