import io
import random
import tarfile
import tracemalloc
from collections import deque
from pathlib import Path

import pytest

import tdagzip
from tdagzip import methods
from tdagzip._api.archives import names, source, spool
from tdagzip._api.options import Options
from tdagzip.container.index import Index
from tdagzip.encoder import indexer

GOLDEN = Path(__file__).parent.parent / "golden"
FIELDS = "name size mode mtime type linkname uid gid uname gname offset offset_data".split()  # noqa: SIM905


def tar_of(files):
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w") as tar:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            tar.addfile(info, io.BytesIO(data))
    return output.getvalue()


def packed(files, **keywords):
    return io.BytesIO(tdagzip.compress(tar_of(files), level=1, **keywords))


def under(top):
    return {p.relative_to(top).as_posix(): p.read_bytes() for p in top.rglob("*") if p.is_file()}


def related(seed, count=30):
    """Files that are made of one another's parts, so that copies lead to copies."""
    rng, made = random.Random(seed), []
    for _ in range(count):
        old = [one[rng.randrange(2000) :][:3000] for one in rng.sample(made, min(len(made), 2))]
        made.append(b"".join([*old, rng.randbytes(3000)]))
    return {f"f{number}": data for number, data in enumerate(made)}


class Pipe:
    def __init__(self, file):
        self.read = lambda count: file.read(min(count, 1000))


def test_the_golden_index_says_what_tarfile_reads():
    data = tdagzip.decompress((GOLDEN / "indexed-tar.tdz").read_bytes())
    with (GOLDEN / "indexed-tar.tdz").open("rb") as file:
        assert [one.last for one in source.Source(file, Options(), print).listings()] == [True]
    with (
        tdagzip.Archive(GOLDEN / "indexed-tar.tdz") as ours,
        tarfile.open(fileobj=io.BytesIO(data)) as theirs,
    ):
        assert ours.getnames() == theirs.getnames()
        for one, other in zip(ours, theirs, strict=True):
            assert [getattr(one, f) for f in FIELDS] == [getattr(other, f) for f in FIELDS]
            found, expected = ours.extractfile(one), theirs.extractfile(other)
            assert (found and found.read()) == (expected and expected.read())
        with pytest.raises(KeyError, match="absent"):
            ours.getmember("absent")
    with pytest.raises(ValueError, match="closed"):
        ours.extractfile("src/a.c")


@pytest.mark.parametrize("seed", range(4))
def test_chosen_members_follow_far_copies(tmp_path, seed):
    files = related(seed)
    chosen = random.Random(seed).sample(sorted(files), 3)
    with tdagzip.Archive(packed(files, block_size=10_000, window=1 << 20)) as archive:
        archive.extractall(tmp_path, chosen[1:])
        archive.extract(chosen[0], tmp_path)
    assert under(tmp_path) == {name: files[name] for name in chosen}


def test_only_the_blocks_that_are_needed_are_decoded(tmp_path, monkeypatch):
    files = {f"f{n}": random.Random(n % 29).randbytes(9728) for n in range(30)}
    archive, sizes = tdagzip.Archive(packed(files, block_size=10_240, window=1 << 20)), []
    decode = methods.decode
    monkeypatch.setattr(methods, "decode", lambda *args: sizes.append(args[2]) or decode(*args))
    archive.extractall(tmp_path, ["f29"])
    assert under(tmp_path) == {"f29": files["f0"]}
    assert 9728 <= sum(sizes) < 3 * 10_240


def test_a_patch_needs_its_old_file(tmp_path):
    files = related(0)
    old, new = tar_of(files), files | {"f7": files["f7"] + b"more"}
    patch = packed(new, patch_from=old, block_size=20_000).getvalue()
    tdagzip.Archive(io.BytesIO(patch), patch_from=old).extractall(tmp_path, ["f7", "f20"])
    assert under(tmp_path) == {name: new[name] for name in ("f7", "f20")}
    with pytest.raises(tdagzip.PatchError):
        tdagzip.Archive(io.BytesIO(patch)).extractall(tmp_path / "other", ["f7"])


def test_a_pipe_can_be_read_in_any_order(monkeypatch):
    monkeypatch.setattr(spool, "_RECENT", 5000)
    files = related(1)
    with tdagzip.Archive(Pipe(packed(files, block_size=10_000))) as archive:
        for member in reversed(archive.getmembers()):
            contents = archive.extractfile(member)
            contents.seek(-100, io.SEEK_END)
            assert contents.read() == files[member.name][-100:]


def test_a_spool_says_when_it_has_not_kept_enough(monkeypatch):
    monkeypatch.setattr(spool, "_RECENT", 5000)
    with spool.Spool(Pipe(io.BytesIO(bytes(50_000))), keep=0) as pipe:
        assert pipe.seek(0, io.SEEK_END) == 50_000
        pipe.seek(0)
        with pytest.raises(spool.NotKeptError):
            pipe.read(1)


@pytest.mark.parametrize("lost", [0, 2, -1])
def test_gaps_in_the_index_are_filled_by_decoding(monkeypatch, lost):
    monkeypatch.setattr(indexer, "_ENOUGH_TEXT", 200)
    files = related(2)
    file = packed(files, block_size=10_000, window=1 << 20)
    payload = list(Index(file, lambda header: None).listings())[lost]
    damaged = file.getvalue().replace(payload, bytes(len(payload)))
    assert tdagzip.Archive(io.BytesIO(damaged)).getnames() == list(files)


def test_listing_holds_one_listing_at_a_time(monkeypatch):
    monkeypatch.setattr(indexer, "_ENOUGH_TEXT", 8000)
    archive = tdagzip.Archive(packed(dict.fromkeys(map(str, range(5000)), b"")))
    next(iter(archive))
    tracemalloc.start()
    try:
        (last,) = deque(archive, maxlen=1)
        assert last.name == "4999" and tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_the_header_is_believed_and_not_the_index(tmp_path, monkeypatch):
    as_text = indexer.members.as_text
    monkeypatch.setattr(indexer.members, "as_text", lambda l: as_text(l).replace(b"true", b"lie"))  # noqa: E741
    archive = tdagzip.Archive(packed({"true": b"1"}))
    with pytest.raises(tdagzip.CorruptError, match="where it is listed"):
        archive.extractfile("lie")
    with pytest.warns(UserWarning, match="index is wrong"):
        archive.extractall(tmp_path, ["lie"])
    assert under(tmp_path) == {"true": b"1"}


def test_extraction_goes_on_and_then_names_what_it_skipped(tmp_path):
    archive = tdagzip.Archive(packed({"../up": b"1", "kept": b"2"}))
    for skipped in ["../up"], ["../up", "kept"]:
        with pytest.raises(tdagzip.ExtractError) as caught:
            archive.extractall(tmp_path / "in")
        assert [name for name, _ in caught.value.faults] == skipped
    archive.extract("kept", tmp_path / "in", overwrite=True)
    assert under(tmp_path) == {"in/kept": b"2"}


def test_max_output_bounds_a_member_and_the_count_of_empty_ones(tmp_path):
    files = {"large": bytes(2000)} | dict.fromkeys(map(str, range(1100)), b"")
    archive = tdagzip.Archive(packed(files), max_output=1999)
    with pytest.raises(tdagzip.LimitError):
        archive.extractfile("large")
    with pytest.raises(tdagzip.LimitError):
        archive.extractall(tmp_path, list(files)[1:])


@pytest.mark.parametrize(
    "name", ["C:x", "a/C:/x", "..\\x", "a/nul", "COM1.txt", "aux .c/x", "a:stream", "a. ", ".. /x"]
)
def test_names_that_mean_something_else_on_windows_are_refused_there(monkeypatch, name):
    monkeypatch.setattr(names, "ON_WINDOWS", True)
    assert names.safe_path(b"./console/.null.c") == "console/.null.c"
    with pytest.raises(names.RefusedError, match="on Windows"):
        names.safe_path(name.encode())


def test_a_file_system_with_no_hard_links_gets_a_copy(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("os.link", refuse)
    with tdagzip.Archive(GOLDEN / "indexed-tar.tdz") as archive:
        archive.extractall(tmp_path, ["src/a.c", "hard"])
        data = archive.extractfile("hard").read()
    assert under(tmp_path) == {"src/a.c": data, "hard": data}


def test_a_name_of_endless_folders_is_refused_at_once(tmp_path):
    with pytest.raises(tdagzip.ExtractError) as caught:
        tdagzip.Archive(packed({"a/" * 20_000 + "b": b""})).extractall(tmp_path)
    assert "its name is too long" in caught.value.faults[0][1]
    assert list(tmp_path.iterdir()) == []
