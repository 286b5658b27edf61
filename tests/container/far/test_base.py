import io
import os
import random
import tracemalloc
import zlib
from concurrent.futures import ProcessPoolExecutor
from types import SimpleNamespace

import pytest

import tdagzip
from tdagzip import PatchError
from tdagzip._api.listing import summarize
from tdagzip.container.far import base


class Pipe(io.BytesIO):
    def seekable(self):
        return False


@pytest.fixture
def pair(versions):
    return versions(50_000, 2)


def test_every_form_of_the_old_file_gives_the_same_patch(pair, tmp_path):
    old, new = pair
    (path := tmp_path / "old").write_bytes(old)
    patch = tdagzip.compress(new, patch_from=old)
    assert len(patch) < 1000

    def forms():
        (moved := io.BytesIO(b"skipped" + old)).seek(7)
        return path, str(path), bytearray(old), memoryview(old), moved, Pipe(old)

    assert {tdagzip.compress(new, patch_from=form) for form in forms()} == {patch}
    assert {tdagzip.decompress(patch, patch_from=form) for form in forms()} == {new}


@pytest.mark.parametrize(("old", "new"), [(b"", b""), (b"", b"abc" * 99), (b"abc" * 99, b"")])
def test_either_file_may_be_empty(old, new):
    assert tdagzip.decompress(tdagzip.compress(new, patch_from=old), patch_from=old) == new


def test_a_missing_or_wrong_old_file_is_an_error_before_any_output(pair):
    old, new = pair
    # Its first blocks copy nothing, and could be decoded.
    patch = tdagzip.compress(random.Random(1).randbytes(9000) + new, patch_from=old, block_size=999)
    for given in None, b"", old[:-1], old[:-1] + bytes([old[-1] ^ 1]):
        cause = "none was given" if given is None else "a different one"
        with pytest.raises(PatchError, match=f"old file of 50,000 bytes .*{cause}"):
            next(tdagzip.Decompressor(patch_from=given).feed(patch))
        for position in 0, 30_000:
            with tdagzip.open(io.BytesIO(patch), patch_from=given) as file:
                file.seek(position)
                with pytest.raises(PatchError, match=cause):
                    file.read(1)


@pytest.mark.parametrize(
    ("given", "error", "cause"),
    [
        ("absent", PatchError, "absent: cannot read the old file: No such"),
        (os.curdir, PatchError, "cannot read the old file: Is a directory"),
        (io.StringIO(), TypeError, "binary mode"),
        (5, TypeError, "not int"),
    ],
)
def test_what_cannot_be_an_old_file_is_refused(given, error, cause):
    with pytest.raises(error, match=cause):
        tdagzip.Compressor(patch_from=given)


@pytest.mark.parametrize("form", ["path", "open file", "file in memory", "compressed", "link"])
@pytest.mark.parametrize("change", ["first byte", "last byte", "longer", "shorter"])
def test_an_old_file_that_changes_is_an_error_and_not_a_useless_patch(form, change, pair, tmp_path):
    old, new = pair
    stored = tdagzip.compress(old, level=1) if form in ("compressed", "link") else old
    (path := tmp_path / "old").write_bytes(stored)
    os.utime(path, (1, 1))
    with io.BytesIO(old) if form == "file in memory" else path.open("r+b", buffering=0) as file:
        given = {"path": path, "link": [path, tdagzip.compress(new, patch_from=old, level=1)]}
        compressor = tdagzip.Compressor(patch_from=given.get(form, file), level=1)
        if change == "shorter":
            file.truncate(len(stored) - 1)
        else:
            place = {"first byte": 0, "last byte": len(stored) - 1, "longer": len(stored)}[change]
            file.seek(place)
            file.write(b"b" if stored[place : place + 1] == b"a" else b"a")
        os.utime(path, (1, 1))
        with pytest.raises(PatchError, match="has changed"):
            compressor.compress(new) + compressor.flush()


def test_a_change_is_noticed_though_no_copy_reads_it(pair):
    file = io.BytesIO(bytes(2 << 20))
    compressor = tdagzip.Compressor(patch_from=file, level=1)
    file.getbuffer()[1 << 20] = 1
    with pytest.raises(PatchError, match="has changed"):
        compressor.compress(pair[1]) + compressor.flush()


def test_a_change_that_is_undone_is_noticed_by_the_read_that_meets_it(pair):
    old, new = pair
    compressor = tdagzip.Compressor(patch_from=(file := io.BytesIO(old)), level=1, block_size=999)
    file.getbuffer()[25_000] ^= 1
    with pytest.raises(PatchError, match="has changed"):
        compressor.compress(new) + compressor.end_block()


def test_an_old_file_that_is_only_touched_is_no_error(pair, tmp_path):
    old, new = pair
    (path := tmp_path / "old").write_bytes(old)
    compressor = tdagzip.Compressor(patch_from=path)
    os.utime(path, (1, 1))
    assert compressor.compress(new) + compressor.flush() == tdagzip.compress(new, patch_from=old)


def test_a_buffer_may_be_reused_once_it_has_been_given(pair):
    old, new = pair
    compressor = tdagzip.Compressor(patch_from=(buffer := bytearray(old)))
    buffer[:] = new + b"longer"
    assert tdagzip.decompress(compressor.compress(new) + compressor.flush(), patch_from=old) == new


def test_a_buffer_that_changes_while_it_is_copied_is_an_error(monkeypatch):
    buffer = bytearray(1000)

    def crc32_after_a_write(data):
        buffer[500] = 1
        return zlib.crc32(data)

    monkeypatch.setattr(base, "zlib", SimpleNamespace(crc32=crc32_after_a_write))
    with pytest.raises(PatchError, match="has changed"):
        tdagzip.Compressor(patch_from=buffer)


@pytest.mark.parametrize("size", [1, 63, 64, 65, 256, 257, 1000])
def test_pages_grow_with_the_file_and_still_check_every_byte(size, monkeypatch):
    for name, value in ("_SHORTEST_PAGE", 16), ("_MOST_PAGES", 4), ("_STEP", 37):
        monkeypatch.setattr(base, name, value)
    chance = random.Random(size)
    old = base.Base.of(file := io.BytesIO(data := chance.randbytes(size)))
    for start in range(size):
        count = chance.randint(1, size - start)
        assert old.read(start - size, count) == data[start : start + count]
        file.getbuffer()[place := start + chance.randrange(count)] ^= 1
        with pytest.raises(PatchError, match="has changed"):
            old.read(start - size, count)
        file.getbuffer()[place] ^= 1


@pytest.mark.parametrize("mode", ["w", "a"])
def test_opening_a_file_does_not_write_to_its_own_old_file(mode, tmp_path):
    (path := tmp_path / "old").write_bytes(b"precious")
    for given in path, [path, b"later"]:
        with pytest.raises(ValueError, match="also patch_from"):
            tdagzip.open(path, mode, patch_from=given)
    assert path.read_bytes() == b"precious"


def test_a_long_old_file_is_not_held_in_memory_and_is_all_in_reach(pair, tmp_path):
    old, new = pair
    (path := tmp_path / "old").write_bytes(old)
    os.truncate(path, 64 << 20)
    tracemalloc.start()
    try:
        patch = tdagzip.compress(new, patch_from=path, window=0, level=1)
        assert tdagzip.decompress(patch, patch_from=path) == new
        assert tracemalloc.get_traced_memory()[1] < 16 << 20
    finally:
        tracemalloc.stop()
    assert len(patch) < 1000


def test_the_model_learns_from_a_long_old_file_near_the_changes(prose):
    old = random.Random(1).randbytes(1 << 20) + prose[:20_000]
    new = old[:-10_000] + prose[50_000:50_400] + old[-10_000:]
    patch = tdagzip.compress(new, patch_from=old)
    assert "changes" in summarize([patch], with_contents=True).contents
    with ProcessPoolExecutor(1) as executor:
        assert tdagzip.compress(new, patch_from=old, executor=executor) == patch
        assert tdagzip.decompress(patch, patch_from=old, executor=executor) == new


def test_a_patch_is_the_same_on_every_path(on_every_path, prose):
    old, new = prose[:1500], prose[:1200] + prose[9000:9200] + prose[1200:1500]
    patch = on_every_path(tdagzip.compress, new, patch_from=old)
    assert "changes" in summarize([patch], with_contents=True).contents
    assert on_every_path(tdagzip.decompress, patch, patch_from=old) == new
