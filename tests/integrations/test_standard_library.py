import csv
import io
import os
import pickle
import shutil
import tarfile
from pathlib import Path

import pytest

import tdagzip
from tdagzip.integrations.shutil import _make, register


@pytest.fixture
def tree(prose):
    """The files under the folder `root`."""
    files = {"book.txt": prose[:200_000], "deep/er/é.bin": bytes(range(256)), "empty": b""}
    for name, data in files.items():
        Path("root", name).parent.mkdir(parents=True, exist_ok=True)
        Path("root", name).write_bytes(data)
    register()
    return files


def files_under(folder):
    paths = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def members_of(name):
    with tdagzip.open(name) as file, tarfile.open(fileobj=file) as archive:
        return archive.getmembers()


@pytest.mark.parametrize("style", [":", "|"])
def test_tarfile_writes_and_reads_by_seeking_or_as_a_stream(tree, style):
    with tdagzip.open("a", "w") as file, tarfile.open(None, "w" + style, file) as archive:
        archive.add("root")
    with tdagzip.open("a") as file, tarfile.open(None, "r" + style, file) as archive:
        found = {one.name: archive.extractfile(one).read() for one in archive if one.isfile()}
    assert found == {f"root/{name}": data for name, data in tree.items()}


def test_tarfile_takes_members_in_any_order(tree):
    with tdagzip.open("a", "w", block_size=30_000) as file, tarfile.open(None, "w", file) as tar:
        tar.add("root")
    with tdagzip.open("a") as file, tarfile.open(fileobj=file) as tar:
        assert {name: tar.extractfile(f"root/{name}").read() for name in reversed(tree)} == tree


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_pickles_follow_one_another(prose, protocol):
    things = [{"text": prose[:5000].decode()}, bytearray(prose[:300_000]), None]
    with tdagzip.open("a", "w", level=1) as file:
        for thing in things:
            pickle.dump(thing, file, protocol)
    with tdagzip.open("a") as file:
        assert [pickle.load(file) for _ in things] == things
        with pytest.raises(EOFError):
            pickle.load(file)


def test_csv_keeps_the_line_ends_inside_fields():
    rows = [["name", "note"], ["Zoë", "two\r\nlines"], ["", 'a "quote",\nand more']]
    with tdagzip.open("a", "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with tdagzip.open("a", "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows


def test_shutil_makes_and_unpacks_an_archive(tree):
    register()  # A second time.
    name = shutil.make_archive(Path("new", "backup"), "tdztar", "root")
    assert name == os.path.abspath("new/backup.tar.tdz")
    shutil.unpack_archive(name, "out")
    assert files_under("out") == tree


def test_an_archive_has_the_members_of_shutils_own(tree):
    choices = {"root_dir": "root", "base_dir": "deep", "owner": "daemon", "group": "no such group"}
    with tarfile.open(shutil.make_archive("a", "tar", **choices)) as archive:
        expected = [member.get_info() for member in archive]
    members = members_of(shutil.make_archive("a", "tdztar", **choices))
    assert [member.get_info() for member in members] == expected


def test_root_dir_needs_no_change_of_folder(tree):
    """This is the call that `shutil` makes from Python 3.12 on."""
    name = _make("a", "deep", root_dir="root", dry_run=False, logger=None, owner=None, group=None)
    assert name == os.path.abspath("a.tar.tdz")
    assert [member.name for member in members_of(name)] == ["deep", "deep/er", "deep/er/é.bin"]


def test_an_archive_inside_its_folder_leaves_itself_out(tree):
    shutil.unpack_archive(shutil.make_archive("root/a", "tdztar", "root"), "out")
    assert files_under("out") == tree


def test_a_dry_run_or_a_failure_leaves_no_archive(tree):
    assert shutil.make_archive("new/a", "tdztar", dry_run=True) == "new/a.tar.tdz"
    with pytest.raises(FileNotFoundError, match="absent"):
        shutil.make_archive("a", "tdztar", base_dir="absent")
    assert os.listdir() == ["root"]


@pytest.mark.skipif(not hasattr(tarfile, "data_filter"), reason="this Python has no filters")
def test_a_member_outside_the_folder_is_refused_unless_the_caller_trusts_it(tree):
    with tdagzip.open("a.tar.tdz", "w") as file, tarfile.open(None, "w", file) as archive:
        archive.addfile(tarfile.TarInfo("../outside"), io.BytesIO())
    os.mkdir("out")
    with pytest.raises(tarfile.OutsideDestinationError):
        shutil.unpack_archive("a.tar.tdz", "out")
    assert not os.path.exists("outside")
    shutil.unpack_archive("a.tar.tdz", "out", filter="fully_trusted")
    assert os.path.exists("outside")


def test_a_cut_after_the_last_member_is_noticed(tree):
    path = Path(shutil.make_archive("a", "tdztar", "root"))
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(tdagzip.TruncatedError):
        shutil.unpack_archive(path, "out")


@pytest.mark.parametrize("convert", [bytes, tdagzip.compress])
def test_what_is_not_an_archive_gives_shutils_error(tree, convert):
    Path("a.tar.tdz").write_bytes(convert(b"plain words " * 100))
    with pytest.raises(shutil.ReadError, match=r"a\.tar\.tdz is not a tar file compressed by"):
        shutil.unpack_archive("a.tar.tdz", "out")


@pytest.mark.parametrize(
    ("data", "ours"),
    [
        (b"", tdagzip.TruncatedError),
        (b"plain text", tdagzip.ForeignError),
        (tdagzip.compress(b"no tar"), tdagzip.ForeignError),
        (tdagzip.compress(bytes(10240))[:-2], tdagzip.TruncatedError),
        (tdagzip.compress(bytes(10240)) + b"more", tdagzip.CorruptError),
    ],
)
def test_what_cannot_be_unpacked_is_an_error_of_shutil_and_of_ours(tmp_path, data, ours):
    register()
    (path := tmp_path / "a.tar.tdz").write_bytes(data)
    with pytest.raises(shutil.ReadError) as caught:
        shutil.unpack_archive(path, tmp_path)
    assert isinstance(caught.value, ours)
