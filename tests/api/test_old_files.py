import io
import itertools
import random
import tarfile
import tracemalloc

import pytest

import tdagzip
from tdagzip import LimitError, PatchError, PriorError, RepairWarning
from tdagzip.container.far import base


def compress(data, **keywords):
    return tdagzip.compress(data, level=1, **keywords)


def chain_of(days, **keywords):
    links = []
    for day in days:
        links.append(compress(day, patch_from=links, **keywords))
    return links


def tar_of(**members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as tar:
        for name, data in members.items():
            (info := tarfile.TarInfo(name)).size = len(data)
            tar.addfile(info, io.BytesIO(data))
    return file.getvalue()


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


@pytest.fixture
def days(versions):
    return versions(20_000, 4)


@pytest.fixture
def scratch_files(monkeypatch):
    """How many were open as each was made, itself included."""
    files, counts, make = [], [], base.scratch_file

    def counting():
        files.append(make())
        counts.append(sum(not file.closed for file in files))
        return files[-1]

    monkeypatch.setattr(base, "scratch_file", counting)
    return counts


def test_every_kind_of_tdz_stands_for_its_contents(days):
    old, new = (tar_of(file=day) for day in days[:2])
    patch = compress(new, patch_from=old)
    for stored in (
        compress(old),
        compress(old, index=False, block_size=3000),
        compress(old, parity=10),
        compress(old, rsyncable=True),
        compress(old[:999]) + compress(old[999:], parity=5),
        compress(old) + bytes(512),
    ):
        assert compress(new, patch_from=stored) == patch
        assert tdagzip.decompress(patch, patch_from=stored) == new


def test_a_tdz_of_nothing_stands_for_nothing():
    patch = compress(b"abc" * 99, patch_from=compress(b""))
    assert patch == compress(b"abc" * 99, patch_from=b"")
    assert tdagzip.decompress(patch, patch_from=compress(b"")) == b"abc" * 99


def test_a_link_may_need_the_prior(prose):
    prior = tdagzip.train([prose[:3000]])
    stored = tdagzip.compress(old := prose[3000:3500], prior=prior)
    patch = tdagzip.compress(old + b"more", patch_from=stored, prior=prior)
    assert tdagzip.decompress(patch, patch_from=stored, prior=prior) == old + b"more"
    with pytest.raises(PriorError, match="cannot decode the old file"):
        tdagzip.decompress(patch, patch_from=stored)


def test_a_patch_against_the_very_bytes_of_a_tdz_decodes_whatever_state_that_is_in(days):
    stored, link = chain_of(days[:2])
    for old in stored, link, stored[:-9], flipped(stored, 999), b"\x89TDZ" + days[0]:
        patch = compress(old + b"more", patch_from=compress(old))
        assert len(patch) < 100
        assert tdagzip.decompress(patch, patch_from=old) == old + b"more"


@pytest.mark.parametrize("start", [b"\x89TDZ", b"\x89TDZ is how this text starts"])
def test_a_file_that_only_starts_like_a_tdz_is_taken_as_it_stands(start):
    with pytest.warns(UserWarning, match="starts like a .tdz"):
        patch = compress(start * 9, patch_from=start)
    assert tdagzip.decompress(patch, patch_from=start) == start * 9


def test_a_file_that_holds_a_tdz_with_parity_further_on_is_taken_as_it_stands(days):
    stored = compress(days[0], parity=10)
    for old in tar_of(a=stored), tar_of(a=b"", b=stored), bytes(4096) + stored:
        assert len(compress(old + b"more", patch_from=old, index=False)) < 200


def test_a_damaged_tdz_is_an_error_that_does_not_blame_the_patch(days):
    stored, patch = chain_of(days[:2])
    newer = stored[:4] + b"\xf0\x0f" + stored[6:]
    for bad in flipped(stored, 999), stored[:-9], stored + b"garbage", newer:
        with pytest.raises(PatchError, match=r"patch_from\[0\]: cannot decode the old file"):
            compress(days[2], patch_from=[bad, patch])
        with pytest.raises(PatchError, match="cannot decode the old file"):
            tdagzip.check(io.BytesIO(patch), patch_from=bad)
        assert tdagzip.decompress(patch, patch_from=[bad, stored]) == days[1]


@pytest.mark.parametrize("place", [0, 4, 5000])
def test_parity_repairs_a_link_and_says_so(days, place):
    stored = flipped(compress(days[0], parity=20), place)
    with pytest.warns(RepairWarning, match="patch_from: parity repaired 1 damaged slice"):
        assert compress(days[1], patch_from=stored) == compress(days[1], patch_from=days[0])


def test_links_may_come_in_any_order_and_the_first_may_be_plain(days):
    *links, last = chain_of(days)
    assert last == compress(days[3], patch_from=days[2])
    for first in links[0], days[0]:
        for order in itertools.permutations([first, *links[1:]]):
            assert compress(days[3], patch_from=order) == last
            assert tdagzip.decompress(last, patch_from=order) == days[3]


@pytest.mark.parametrize("order", [[0, 0, 1], [0, 1, 1], [0, 1, 0], [0, 1, 0, 2], [0, 1, 2, 1, 1]])
def test_a_day_may_be_the_same_as_an_earlier_one(days, order):
    links = chain_of(week := [days[number] for number in order])
    assert compress(days[3], patch_from=links) == compress(days[3], patch_from=week[-1])
    assert [tdagzip.decompress(link, patch_from=links[::-1]) for link in links] == week


def test_of_unrelated_files_the_last_is_the_base(days):
    for given in days[:2], [compress(day) for day in days[:2]], [days[0], compress(days[1])]:
        assert compress(days[2], patch_from=given) == compress(days[2], patch_from=days[1])


def test_the_link_after_a_missing_one_is_named(days):
    links = chain_of(days)
    given = [links[3], links[0], links[2]]
    cause = rf"missing: patch_from\[2\] is a patch against {len(days[1]):,} bytes [^,]*, which no"
    with pytest.raises(PatchError, match=cause):
        compress(b"new", patch_from=given)
    with pytest.raises(PatchError, match=cause):
        tdagzip.decompress(links[3], patch_from=given)
    with pytest.raises(PatchError, match="none of the 2 that were given"):
        tdagzip.decompress(links[3], patch_from=links[:2])
    with pytest.raises(PatchError, match="holds a different one, of 20,000 bytes"):
        tdagzip.decompress(links[3], patch_from=links[0])


def test_a_broken_chain_does_not_empty_the_file_to_be_written(days, tmp_path):
    (path := tmp_path / "out").write_bytes(b"precious")
    with pytest.raises(PatchError, match="missing"):
        tdagzip.open(path, "w", patch_from=chain_of(days)[1:])
    assert path.read_bytes() == b"precious"


def test_each_frame_of_a_file_may_have_its_own_base(days):
    links = chain_of(days, block_size=3000)
    joined, whole = b"".join(links), b"".join(days)
    assert tdagzip.decompress(joined, patch_from=links, threads=3) == whole
    assert tdagzip.recover(io.BytesIO(joined), saved := io.BytesIO(), patch_from=links) == []
    assert saved.getvalue() == whole
    with tdagzip.open(io.BytesIO(joined), patch_from=links) as file:
        for position in random.Random(1).sample(range(len(whole)), 20):
            file.seek(position)
            assert file.read(99) == whole[position : position + 99]


def test_recovery_takes_the_end_of_the_chain_where_a_frames_header_is_lost(days):
    *links, last = chain_of(days, block_size=3000)
    tdagzip.recover(io.BytesIO(flipped(last, 9)), saved := io.BytesIO(), patch_from=links)
    assert saved.getvalue() == days[3]


def test_members_are_listed_with_no_old_file_and_read_with_the_chain(days, tmp_path):
    *links, last = chain_of([tar_of(first=days[0], second=day) for day in days], block_size=3000)
    assert tdagzip.Archive(io.BytesIO(last)).getnames() == ["first", "second"]
    with tdagzip.Archive(io.BytesIO(last), patch_from=links) as archive:
        assert archive.extractfile("second").read() == days[3]
        archive.extractall(tmp_path, ["second"])
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [days[3]]


def test_a_patch_of_many_members_does_without_its_index():
    names = [random.Random(seed).randbytes(20).hex() for seed in range(400)]
    old, new = (tar_of(**dict.fromkeys(names, b""), last=text) for text in (b"old", b"new"))
    patch = compress(new, patch_from=old)
    assert len(patch) < 300
    assert tdagzip.Archive(io.BytesIO(patch), patch_from=old).getnames() == [*names, "last"]
    with pytest.raises(PatchError, match="none was given"):
        tdagzip.Archive(io.BytesIO(patch)).getnames()


def test_a_chain_needs_room_for_two_versions_and_decodes_each_link_once(versions, scratch_files):
    links = chain_of(tar_of(file=day) for day in versions(5000, 6))  # All have one size.
    scratch_files.clear()
    compress(b"new", patch_from=links[::-1])
    assert scratch_files == [1, 2, 2, 2, 2, 2]


def test_a_bomb_is_not_decoded_unless_it_is_named_and_within_the_limit(days, scratch_files):
    bomb, patch = compress(bytes(1 << 20)), compress(days[1], patch_from=days[0])
    with pytest.raises(PatchError, match="holds a different one"):
        tdagzip.decompress(patch, patch_from=bomb)
    patch = compress(b"small", patch_from=bytes(1 << 20))
    for limit in "max_output", "memory_limit":
        with pytest.raises(LimitError, match="cannot decode the old file") as caught:
            tdagzip.decompress(patch, patch_from=compress(bytes(1 << 20)), **{limit: 500_000})
        assert caught.value.limit == limit
    assert len(scratch_files) == 1  # Only a block's payload tells how much memory it needs.


def test_long_contents_are_not_held_in_memory():
    stored = compress(bytes(1 << 20), window=0) * 48
    patch = compress(b"small", patch_from=stored)
    tracemalloc.start()
    try:
        assert tdagzip.decompress(patch, patch_from=stored, threads=1) == b"small"
        assert tracemalloc.get_traced_memory()[1] < 16 << 20
    finally:
        tracemalloc.stop()
