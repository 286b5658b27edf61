import io
import random
import tarfile
import zlib

import pytest

import tdagzip
from tdagzip.container.far import parts, seeking
from tdagzip.container.far.base import Base

SIZE = 20_000
OPTIONS = {"level": 1, "block_size": SIZE, "window": 1 << 20}


@pytest.fixture
def decoded(monkeypatch):
    """The sizes of the blocks, or parts, that have been decoded."""
    sizes, real = [], parts.methods.decode

    def decode(method, payload, size, *rest):
        sizes.append(size)
        return real(method, payload, size, *rest)

    monkeypatch.setattr(parts.methods, "decode", decode)
    return sizes


def opened(packed, **options):
    return tdagzip.open(io.BytesIO(packed), **options)


def read_at(packed, position, count, **options):
    with opened(packed, **options) as file:
        file.seek(position)
        return file.read(count)


def test_a_seek_decodes_only_the_blocks_that_its_range_copies_from(decoded):
    noise = random.Random(1).randbytes(10 * SIZE)
    packed = tdagzip.compress(noise * 2, **OPTIONS)
    assert len(packed) < 11 * SIZE
    assert read_at(packed, 13 * SIZE + 5, 100) == noise[3 * SIZE + 5 :][:100]
    assert [size for size in decoded if size > 1000] == [SIZE]
    assert len(decoded) == 2  # The other is a list of copies.


@pytest.mark.parametrize("start", [0, 30_000, 190_000])
def test_reading_on_decodes_each_block_about_once(decoded, versions, start):
    chance = random.Random(2)
    data = b"".join(one + chance.randbytes(SIZE) for one in versions(50_000, 8))
    packed = tdagzip.compress(data, **OPTIONS)
    with opened(packed) as file:
        file.seek(start)
        assert b"".join(iter(lambda: file.read(1000), b"")) == data[start:]
    # Blocks with no copies, if they are read first, are decoded again as sources.
    assert sum(decoded) < len(packed) + 2 * SIZE


@pytest.mark.parametrize("room", [0, 1 << 30])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.quick_seeds(1)
def test_any_reads_of_joined_frames_and_patches_give_the_right_bytes(
    versions, monkeypatch, seed, room
):
    monkeypatch.setattr(seeking, "MOST_IN_MEMORY", room)
    chance, (old, *later) = random.Random(seed), versions(30_000, 7, seed)
    first = b"".join(one + chance.randbytes(3000) for one in later) + later[0][:1500] * 30
    options = {"level": 1, "block_size": chance.choice([2000, 5000]), "window": 100_000}
    packed = b"".join(
        tdagzip.compress(first, **options | more)
        for more in ({}, {"patch_from": old}, {"window": 0}, {"patch_from": old, "window": 0})
    )
    data = first * 4
    with opened(packed, patch_from=old) as file:
        for _ in range(40):
            position, count = chance.randrange(len(data)), chance.choice([1, 3000, 100_000])
            file.seek(position)
            assert file.read(count) == data[position : position + count]


def test_copies_of_copies_are_followed_once(forge, monkeypatch):
    first, count = bytes(range(16)), 2000
    copies = [1, zlib.crc32(first), 0, 16, 32] + [0, 16, 0] * (count - 1)
    packed = forge(first * (count + 1), 16, (16 * count, b"", copies))
    visits, real = [], seeking.Seeker._visit
    monkeypatch.setattr(seeking.Seeker, "_visit", lambda *given: visits.append(real(*given)))
    assert read_at(packed, 16, -1) == first * count
    assert len(visits) <= count + 1


def test_a_seek_refuses_a_source_from_another_frame(placed_blocks):
    ours, theirs = (
        tdagzip.compress(random.Random(seed).randbytes(4 * SIZE) * 2, **OPTIONS) for seed in (1, 2)
    )
    cut = placed_blocks(ours)[1][0]
    with pytest.raises(tdagzip.CorruptError, match="belongs to another frame"):
        read_at(theirs[:cut] + ours[cut:], 4 * SIZE + 500, 10)


def test_a_seek_refuses_a_block_that_copies_from_another_base(forge):
    old, other = bytes(100), bytes(range(100))
    block = 100, b"", [1, Base.of(old).id.checksum, 0, 100, 400]
    ours, spliced = (forge(old * 2, 100, block, base=Base.of(one).id) for one in (old, other))
    assert read_at(ours, 150, 10, patch_from=old) == bytes(10)
    with pytest.raises(tdagzip.CorruptError, match="belongs to another frame"):
        read_at(spliced, 150, 10, patch_from=other)


def test_damage_stops_only_the_reads_that_depend_on_it(placed_blocks):
    noise = random.Random(1).randbytes(4 * SIZE)
    packed = bytearray(tdagzip.compress(noise * 2, **OPTIONS))
    packed[placed_blocks(packed)[0][1] + 5] ^= 1
    assert read_at(packed, 5 * SIZE, 100) == noise[SIZE:][:100]
    with pytest.raises(tdagzip.CorruptError, match="checksum mismatch"):
        read_at(packed, 4 * SIZE + 500, 100)


def test_tarfile_reads_members_in_any_order(versions, tmp_path):
    files = {f"v{number}": one for number, one in enumerate(versions(40_000, 6))}
    path = tmp_path / "a.tar.tdz"
    with tdagzip.open(path, "w", **OPTIONS) as file, tarfile.open(None, "w", file) as tar:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    assert path.stat().st_size < 60_000
    with tdagzip.open(path) as file, tarfile.open(None, "r:", file) as tar:
        for name in "v4", "v0", "v5", "v2":
            assert tar.extractfile(name).read() == files[name]
