"""--list --members and --extract. Every unsafe name here aims inside the test's own folder."""

import io
import json
import os
import random
import subprocess
import tarfile
from pathlib import Path

import pytest

import tdagzip

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def entry(name, data=b"", **fields):
    info = tarfile.TarInfo(name)
    info.size, info.mtime = len(data), 1_700_000_000
    for field, value in fields.items():
        setattr(info, field, value)
    return info, data


def folder(name, **fields):
    return entry(name, **{"type": tarfile.DIRTYPE, "mode": 0o755} | fields)


def link(name, target, kind=tarfile.SYMTYPE):
    return entry(name, type=kind, linkname=str(target))


def hard(name, target):
    return link(name, target, tarfile.LNKTYPE)


def tar_of(*entries, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w", format=form) as tar:
        for info, data in entries:
            tar.addfile(info, io.BytesIO(data))
    return output.getvalue()


def pack(*entries, form=tarfile.PAX_FORMAT, **keywords):
    Path("a.tdz").write_bytes(tdagzip.compress(tar_of(*entries, form=form), level=1, **keywords))
    return Path("a.tdz").read_bytes()


def files(top="out"):
    found = (path for path in Path(top).rglob("*") if path.is_file())
    return {path.relative_to(top).as_posix(): path.read_bytes() for path in found}


def noise(count, size=3000):
    return {f"top/{n}.bin": random.Random(n).randbytes(size) for n in range(count)}


@pytest.fixture(params=["file", "pipe", "no index"])
def extract(request, finish):
    """Packs some entries and extracts them. Returns the status and the messages."""

    def extract(entries, *args, **keywords):
        packed = pack(*entries, index=request.param != "no index", **keywords)
        name, data = ("-", packed) if request.param == "pipe" else ("a.tdz", None)
        status, output, errors = finish("--extract", name, *args, "-C", "out", data=data)
        assert output == b""
        return status, errors.decode()

    return extract


@pytest.mark.parametrize("index", [True, False])
def test_members_are_listed_as_gnu_tar_lists_them(run, needs, index):
    needs("tar")
    version = subprocess.run(["tar", "--version"], capture_output=True).stdout
    needs("GNU tar", found=b"GNU" in version)
    packed = pack(
        folder("d", mode=0o1777),
        entry("d/" + "long" * 40, b"x" * 700, uname="a-rather-long-owner", mode=0o4755),
        link("d/s", "../elsewhere"),
        hard("d/h", "d/s"),
        entry("d/c", type=tarfile.CHRTYPE, devmajor=4, devminor=65),
        entry("d/new\nline\\", type=tarfile.FIFOTYPE),
        index=index,
    )
    listed = subprocess.check_output(["tar", "-tvf", "-"], input=tdagzip.decompress(packed))
    assert run("-l", "--members", "a.tdz") == run("-l", "--members", data=packed) == listed


def test_a_listing_spells_out_what_a_terminal_would_obey(run):
    pack(link("a\x1b[2J\udcff", "b\r"), form=tarfile.GNU_FORMAT)
    assert run("-l", "--members", "a.tdz").rstrip().endswith(rb" a\x1b[2J\xff -> b\r")
    (record,) = json.loads(run("-l", "--members", "--json", "a.tdz"))
    assert (record["name"], record["type"], record["link"]) == ("a\x1b[2J\\xff", "symlink", "b\r")


def test_listing_decodes_no_data(run, fail):
    packed = bytearray(pack(*(entry(*one) for one in noise(9).items())))
    packed[5000] ^= 1
    assert "damaged" in fail("-t", data=packed)
    assert run("-l", "--members", data=packed).count(b"\n") == 9


@pytest.mark.parametrize("action", [["-l", "--members"], ["--extract"]])
def test_what_is_no_tar_or_a_cut_one_is_an_error(fail, prose, action):
    assert "not a tar" in fail(*action, data=tdagzip.compress(prose[:2000]))
    cut = tar_of(entry("whole", b"1"), entry("cut", bytes(3000)))[:3000]
    assert "stops inside a member" in fail(*action, data=tdagzip.compress(cut))
    assert os.listdir() == ["whole"] * (action == ["--extract"])


@posix
def test_modes_times_and_links_are_restored(extract):
    odd = "d/" + "n" * 200
    entries = [
        folder("d", mode=0o555, mtime=1000),
        entry(odd, b"text", mode=0o6751, mtime=1234.5),
        link("d/s", "nowhere"),
        hard("d/h", odd),
        hard("d/h", "d/h"),
        entry("d/fifo", type=tarfile.FIFOTYPE),
    ]
    assert extract(entries) == (0, "")
    top, file = os.stat("out/d"), os.stat("out/d/h")
    assert (top.st_mode & 0o7777, top.st_mtime) == (0o555, 1000)
    assert (file.st_mode & 0o7777, file.st_mtime, file.st_nlink) == (0o751, 1234.5, 2)
    assert (os.readlink("out/d/s"), os.lstat("out/d/s").st_mtime) == ("nowhere", 1_700_000_000)
    assert Path("out/d/fifo").is_fifo()
    assert extract(entries, "-f") == (0, "")
    assert files() == {odd: b"text", "d/h": b"text"}


def test_names_folders_and_patterns_select(extract):
    names = ["./a/x.c", "./a/b/y.c", "./ab/z.h", "./c/[1].h", "./c/d/e", "./f"]
    status, errors = extract([entry(n) for n in names], "a/", "c/[1].h", "*/d", "nothing")
    assert (status, errors.count("\n")) == (1, 1) and "nothing: not found in" in errors
    assert set(files()) == {"a/x.c", "a/b/y.c", "c/[1].h", "c/d/e"}


def test_a_later_member_of_the_same_name_wins(extract):
    entries = [entry("a", b"1"), folder("b"), entry("./a", b"2"), entry("b", b"3")]
    assert extract(entries) == (0, "")
    assert files() == {"a": b"2", "b": b"3"}


def test_a_hard_link_gets_the_contents_that_its_target_had_then(extract):
    entries = [entry("t", b"old"), hard("d/1", "t"), hard("u", "t"), hard("d/2", "u")]
    assert extract([*entries, entry("t", b"new")], "d") == (0, "")
    assert files() == {"d/1": b"old", "d/2": b"old"}
    assert os.path.samefile("out/d/1", "out/d/2")


@posix
@pytest.mark.parametrize("force", [[], ["-f"]])
def test_nothing_is_written_outside_the_folder(extract, tmp_path, force):
    Path("outside").mkdir(0o700)
    Path("outside/kept").write_bytes(b"kept")
    Path("out").mkdir()
    os.symlink("../outside", "out/old")
    refused = [
        entry(f"{tmp_path}/outside/absolute"),
        entry("../outside/up"),
        entry("a/../../outside/up"),
        entry("new/through"),
        entry("old/through"),
        folder("old/folder"),
        hard("h1", tmp_path / "outside/kept"),
        hard("h2", "../outside/kept"),
        hard("h3", "new/kept"),
        entry("device", type=tarfile.CHRTYPE),
    ]
    swapped = [folder("d", mode=0o777), link("d", "../outside")]
    replaced = [link("f", "../outside/kept"), hard("g", "f"), entry("f", b"1"), entry("g", b"2")]
    status, errors = extract([link("new", "../outside"), *refused, *swapped, *replaced], *force)
    assert status == 1
    named = [line.split(": ")[1].rstrip("/") for line in errors.splitlines()]
    assert sorted(named) == sorted(info.name for info, _ in refused)
    assert files("outside") == {"kept": b"kept"} and os.listdir("outside") == ["kept"]
    assert os.stat("outside").st_mode & 0o777 == 0o700 and os.stat("outside/kept").st_nlink == 1
    assert (Path("out/f").read_bytes(), Path("out/g").read_bytes()) == (b"1", b"2")


@posix
def test_only_force_replaces_and_it_follows_no_link(extract):
    Path("out").mkdir()
    Path("other").write_bytes(b"old")
    os.symlink("../other", "out/soft")
    os.link("other", "out/hard")
    entries = [entry(name, b"new") for name in ("soft", "hard", "fresh")]
    status, errors = extract(entries)
    assert (status, errors.count("already exists; use -f")) == (1, 2)
    assert files() == {"soft": b"old", "hard": b"old", "fresh": b"new"}
    assert extract(entries, "-f") == (0, "")
    assert set(files().values()) == {b"new"} and Path("other").read_bytes() == b"old"


def test_max_output_bounds_what_is_written_and_not_the_tar(extract):
    entries = [entry("small", b"x" * 100), entry("large", bytes(50_000))]
    assert extract(entries, "small", "--max-output=100") == (0, "")
    status, errors = extract(entries, "-f", "--max-output=50000")
    assert status == 1 and "--max-output sets the limit" in errors
    assert set(files()) == {"small"}


@pytest.mark.parametrize("form", ["gnu", "0.0", "0.1", "1.0"])
def test_sparse_files_come_back_and_count_in_full(run, fail, needs, form):
    needs("tar")
    with open("holes", "wb") as file:
        for number in range(60):
            file.seek(number * 65536 + 20_000)
            file.write(b"%d" % number)
        file.truncate(5 << 20)
    flags = ["--format=gnu"] if form == "gnu" else ["--format=pax", f"--sparse-version={form}"]
    tar = subprocess.run(["tar", "-S", *flags, "-cf", "-", "holes"], capture_output=True).stdout
    needs("GNU tar and holes", found=0 < len(tar) < 1 << 20)
    Path("a.tdz").write_bytes(tdagzip.compress(tar, level=1))
    assert "limit" in fail("--extract", "a.tdz", "-C", "out", "--max-output=2M")
    run("--extract", "a.tdz", "-C", "out")
    assert files() == {"holes": Path("holes").read_bytes()}
    assert os.stat("out/holes").st_blocks * 512 < 1 << 20
    with tdagzip.Archive("a.tdz") as archive:
        assert archive.extractfile("holes").read() == files()["holes"]


def test_damage_leaves_no_half_of_a_file(fail):
    packed = bytearray(pack(*(entry(*one) for one in noise(2, 20_000).items()), block_size=8192))
    packed[-8000] ^= 1
    assert "--recover" in fail("--extract", "-C", "out", data=packed)
    assert files() == noise(1, 20_000)


@pytest.mark.parametrize("window", [0, 1 << 20])
@pytest.mark.parametrize("damage", [0, 0.3, 0.6])
def test_recovery_writes_each_whole_member_and_names_the_rest(finish, window, damage):
    stored = noise(40) | {name + "2": data for name, data in noise(40).items()}
    entries = [*(entry(*one) for one in stored.items()), hard("top/link", "top/0.bin")]
    packed = bytearray(pack(*entries, block_size=8192, window=window))
    start = int(len(packed) * damage)
    packed[start : start + 4096] = bytes(4096)
    status, _, errors = finish("--extract", "--recover", "-C", "out", data=packed)
    stored["top/link"] = stored["top/0.bin"]
    assert status == 1 and files().items() < stored.items() and len(files()) > 60
    named = {line.split(": ")[1] for line in errors.decode().splitlines() if "lost to" in line}
    assert named == stored.keys() - files().keys()


@pytest.mark.parametrize("after", [0, 5])
@pytest.mark.parametrize("lost", [1, 2])
def test_recovery_with_no_index_passes_over_an_inner_tar(finish, after, lost):
    inner = tar_of(*(entry(name.replace("top", "inner"), data) for name, data in noise(20).items()))
    later = {name + "2": data for name, data in noise(after).items()}
    entries = [entry("top/first", bytes(7680)), entry("top/inner.tar", inner)]
    packed = bytearray(
        pack(*entries, *(entry(*one) for one in later.items()), block_size=8192, index=False)
    )
    for start in [2000, 30_000][:lost]:
        packed[start] ^= 1
    status, _, errors = finish("--extract", "--recover", "-C", "out", data=packed)
    assert status == 1 and b"no index has their names" in errors
    assert files() == {"top/first": bytes(7680)} | later


def test_recovery_gives_no_member_a_name_that_was_cut(finish):
    first, long = random.Random(0).randbytes(6656), "top/" + "n" * 150
    entries = entry("top/first", first), entry(long, b"1"), entry("top/last", b"2")
    packed = bytearray(pack(*entries, block_size=8192, index=False))
    packed[2000] ^= 1
    assert finish("--extract", "--recover", "-C", "out", data=packed)[0] == 1
    assert files() == {"top/last": b"2"}


def test_recovery_of_a_whole_archive_is_silent(extract):
    assert extract([entry("a", b"1"), hard("b", "a")], "--recover", "b") == (0, "")
    assert files() == {"b": b"1"}


@pytest.mark.parametrize("flag", ["-c", "--rm", "-r", "--output=x"])
def test_a_flag_that_means_nothing_here_is_refused(fail, flag):
    assert "cannot be used with --extract" in fail("--extract", flag, "a.tdz", status=2)


@pytest.fixture
def protected(run):
    """An archive with parity, and what is in it."""
    stored = noise(60)
    tar = tar_of(*(entry(*one) for one in stored.items()))
    return bytearray(run("-1", "--block-size=16K", "--parity=5", data=tar)), stored


@pytest.mark.parametrize("name", ["a.tdz", "-"])
@pytest.mark.parametrize("where", [0, 0.5, 0.93])
def test_parity_repairs_what_is_listed_and_extracted(tell, protected, where, name):
    packed, stored = protected
    start = int(len(packed) * where)
    packed[start : start + 4096] = bytes(4096)
    Path("a.tdz").write_bytes(packed)
    data = packed if name == "-" else None
    assert tell("-l", "--members", name, data=data)[0].count(b"\n") == len(stored)
    _, warnings = tell("--extract", name, "top", "-C", "out", data=data)
    assert files() == stored and warnings.count("parity") == 1


def test_recovery_reads_the_index_through_parity_that_is_overwhelmed(finish, protected):
    packed, stored = protected
    packed[50_000:80_000] = bytes(30_000)
    status, _, errors = finish("--extract", "--recover", "-C", "out", data=packed)
    assert status == 1 and files().items() < stored.items() and len(files()) > 35
    assert all(f"{name}: lost".encode() in errors for name in stored.keys() - files().keys())


@pytest.mark.parametrize(
    ("pattern", "chosen"),
    [("d/[^a*]", ["d/1"]), ("d/[[:digit:]]", ["d/1"]), (r"d/\*", ["d/*"]), ("d/[!1*]", ["d/a"])],
)
@posix
def test_patterns_are_spelled_as_in_the_shell(finish, pattern, chosen):
    pack(entry("d/1"), entry("d/a"), entry("d/*"))
    assert finish("--extract", "a.tdz", pattern, "-C", "out")[0] == 0
    assert list(files()) == chosen


def test_recovery_names_a_prior_that_is_missing(finish):
    text = b"a line that the prior knows well\n" * 20
    prior = tdagzip.train([tar_of(entry("a", text))])
    Path("a.tdz").write_bytes(tdagzip.compress(tar_of(entry("a", text)), prior=prior))
    status, _, errors = finish("--extract", "--recover", "a.tdz", "-C", "out")
    assert (status, files()) == (1, {})
    assert b"may be whole, but their block cannot be decoded: needs prior" in errors


def test_a_folder_with_no_flag_is_pointed_to_archive(fail):
    Path("folder").mkdir()
    assert "--archive" in fail("folder")


def test_a_list_of_members_names_each_archive_that_is_damaged(tell):
    packed = pack(entry("a", b"1"), parity=2)
    for name in "a.tdz", "b.tdz":
        Path(name).write_bytes(bytes(512) + packed[512:])
    lines = tell("-l", "--members", "a.tdz", "b.tdz")[1].splitlines()
    assert [line.split(": ")[1:3] for line in lines] == [["a.tdz", "warning"], ["b.tdz", "warning"]]
