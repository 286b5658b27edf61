import gzip
import json
import lzma
import os
from pathlib import Path

import pytest

import tdagzip
from tdagzip.container.markers import MAGIC
from tdagzip.container.writer import FrameWriter
from tdagzip.encoder.blocks import encode_block
from tdagzip.encoder.settings import Settings


@pytest.fixture
def packed(book):
    path = Path("a.tdz")
    path.write_bytes(tdagzip.compress(book.read_bytes()))
    return path


@pytest.fixture
def damaged(run, prose):
    """12 KiB, of which the middle block of 4 KiB is spoilt."""
    data = bytearray(run("--block-size=4K", data=prose[: 3 << 12]))
    data[len(data) // 2] ^= 1
    Path("bad.tdz").write_bytes(data)


def test_tar_creates_and_extracts_through_the_command(shell, book):
    shell("tar -I 'tdagzip -1' -cf a.tar.tdz book.txt; mkdir out")
    shell("tar -I tdagzip -xf a.tar.tdz -C out; tdagzip -d a.tar.tdz")
    assert Path("out/book.txt").read_bytes() == book.read_bytes()
    assert shell("tar -tf a.tar") == b"book.txt\n"


def test_joined_files_decode_to_both(run):
    assert run("-d", data=tdagzip.compress(b"one") + tdagzip.compress(b"two")) == b"onetwo"


def test_forced_output_to_stdout_passes_foreign_input_through(run, packed, book, prose):
    foreign = [b"", b"a", b"ab", MAGIC[:1], MAGIC[:2], MAGIC[:3], gzip.compress(b"x"), prose]
    for index, data in enumerate(foreign):
        Path(str(index)).write_bytes(data)
    output = run("-dcf", *map(str, range(len(foreign))), packed)
    assert output == b"".join(foreign) + book.read_bytes()


def test_the_magic_number_may_arrive_a_byte_at_a_time(shell, packed, book):
    drip = "for n in 0 1 2 3; do dd if=a.tdz bs=1 skip=$n count=1 status=none; sleep 0.15; done"
    assert shell(f"({drip}; tail -c +5 a.tdz) | tdagzip -dcf") == book.read_bytes()


@pytest.mark.parametrize("args", [["-df", "--rm"], ["-dfo", "out"], ["-tf"], ["-dcf", "--recover"]])
def test_nothing_else_passes_foreign_input(fail, args):
    Path("a.tdz").write_bytes(b"plain text")
    assert ".tdz format" in fail(*args, "a.tdz")
    assert os.listdir() == ["a.tdz"]


def test_damage_is_not_passed_through(fail, packed):
    assert "truncated" in fail("-dcf", data=packed.read_bytes()[:5])


@pytest.mark.parametrize(
    ("name", "data"),
    [("gzip", gzip.compress(b"x")), ("xz", lzma.compress(b"x")), ("zstd", b"\x28\xb5\x2f\xfd\0\0")],
    ids=["gzip", "xz", "zstd"],
)
def test_another_compressors_file_is_named_whatever_its_suffix(fail, name, data):
    for file in ("a.tdz", "a.other"):
        Path(file).write_bytes(data)
        assert name in fail("decompress", file).removeprefix("tdagzip")


def test_a_compressed_file_is_skipped_unless_the_output_is_chosen(run, tell, packed):
    assert tell("-f", "--rm", packed)[1].endswith("a.tdz: skipped, because it already ends in .tdz")
    run("-q", packed)
    assert sorted(os.listdir()) == ["a.tdz", "book.txt"]
    assert tdagzip.decompress(run("-c", packed)) == packed.read_bytes()


def test_a_suffix_is_added_and_removed_and_the_usual_one_still_counts(run, packed, book):
    run("-S", "_z", "--rm", "book.txt")
    run("-dS_z", "--rm", "book.txt_z", "a.tdz")
    assert sorted(os.listdir()) == ["a", "book.txt"]
    assert Path("a").read_bytes() == book.read_bytes()


def test_verbose_gives_each_files_sizes(tell, book):
    message = tell("-9kv", "book.txt")[1]
    size = os.path.getsize("book.txt.tdz")
    ratio = f"ratio {2000 / size:.2f}"
    assert message == f"tdagzip: book.txt: 2,000 -> {size} bytes, {ratio}, to book.txt.tdz"
    assert tell("-tv", "book.txt.tdz")[1].endswith(f"{size} -> 2,000 bytes, {ratio}, OK")


def test_quiet_still_shows_errors(fail):
    assert "No such file" in fail("-vqq", "gone")


def test_a_file_named_like_a_command_is_pointed_out(tell, packed):
    Path("test").touch()
    assert "write ./test" in tell("test", packed)[1]


@pytest.mark.parametrize("form", ["-t", "test", "-td"])
def test_testing_writes_nothing_and_finds_damage(run, fail, packed, damaged, form):
    assert run(form, packed) == b""
    assert "bad.tdz: damaged" in fail(form, "bad.tdz", packed)
    assert sorted(os.listdir()) == ["a.tdz", "bad.tdz", "book.txt"]


def test_list_shows_a_row_a_file_and_a_total(run, packed):
    Path("b\n.tdz").write_bytes(packed.read_bytes() * 2)
    head, *rows = map(str.split, run("-l", packed, "b\n.tdz").decode().splitlines())
    columns = dict(zip(head, zip(*rows, strict=True), strict=True))
    assert columns["name"] == ("a.tdz", r"b\n.tdz", "(total)")
    assert columns["original"] == ("2000", "4000", "6000")
    assert columns["blocks"] == ("1", "2", "3")
    assert columns["method"] == ("mix",) * 3
    run("-t", "--memory-limit", columns["memory"][0], packed)


def test_list_as_json_decodes_nothing_and_leaves_out_what_fails(start, damaged, book):
    process = start("list", "--json", "book.txt", "bad.tdz")
    output, errors = process.communicate()
    assert (process.returncode, errors.count(b"\n")) == (1, 1)
    (record,) = json.loads(output)
    size = os.path.getsize("bad.tdz")
    assert record.pop("blocks") >= 3
    assert record.pop("memory_bytes") > 1 << 12
    assert record == {
        "file": "bad.tdz",
        "compressed_bytes": size,
        "original_bytes": 3 << 12,
        "ratio": round((3 << 12) / size, 3),
        "frames": 1,
        "methods": ["mix"],
        "priors": [],
        "parity_percent": 0,
        "window_bytes": 0,
        "patch_from": [],
    }


def test_recovery_keeps_both_its_output_and_its_source(start, damaged, prose):
    process = start("decompress", "--recover", "--rm", "-q", "bad.tdz")
    loss, outcome = process.communicate()[1].decode().splitlines()
    assert process.returncode == 1
    assert "4096" in loss.replace(",", "")
    assert outcome == "tdagzip: bad.tdz: damaged; 8,192 bytes were saved to bad"
    assert Path("bad").read_bytes() == prose[: 1 << 12] + prose[2 << 12 : 3 << 12]
    assert Path("bad.tdz").exists()


def test_recovering_an_intact_file_succeeds(run, packed, book):
    assert run("-dc", "--recover", packed) == book.read_bytes()


@pytest.mark.parametrize("flag", ["--memory-limit", "--max-output"])
def test_a_limit_names_its_flag_and_leaves_no_file(fail, packed, flag):
    assert fail("-d", flag, "1999", packed).endswith(f"{flag} sets the limit")
    assert not os.path.exists("a")


def test_max_output_is_exact_and_covers_input_that_passes_through(run, fail, packed, book):
    assert len(run("-dcf", "--max-output=2000", packed, book)) == 4000
    assert "--max-output" in fail("-dcf", "--max-output=1999", book)


def test_a_frame_over_4_gib_is_listed(run):
    size, count = 16 << 20, 257
    zeros, writer = encode_block(bytes(size), 0, Settings(level=1)), FrameWriter()
    blocks = (zeros._replace(header=zeros.header._replace(offset=n * size)) for n in range(count))
    frame = b"".join(writer.blocks(blocks)) + writer.end()
    assert json.loads(run("-l", "--json", data=frame))[0]["original_bytes"] == count * size
