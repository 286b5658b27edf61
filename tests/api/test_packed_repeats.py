"""Patches and the window see what packed files hold."""

import gzip
import io
import random
import tarfile
import zipfile
from concurrent.futures import ProcessPoolExecutor

import pytest
from PIL import Image

import tdagzip
from tdagzip.container.far import blocks as far
from tdagzip.container.far import parts
from tdagzip.container.markers import FAR

OPTIONS = {"level": 4, "block_size": 1 << 19, "window": 1 << 24}


def text_of(seed, size):
    """It shrinks to about a half, and a repeat of it is never chance."""
    return random.Random(seed).randbytes(size // 2).hex().encode()


def edited(text, number):
    return text[:99] + b"Release %d.\n" % number + text[99:]


def gz(data):
    return gzip.compress(data, 1, mtime=0)


def zip_of(*members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for number, data in enumerate(members):
            archive.writestr(zipfile.ZipInfo(f"folder/{number}"), data, method)
    return file.getvalue()


def tar_of(*members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for number, data in enumerate(members):
            info = tarfile.TarInfo(str(number))
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


def picture(text, form, **options):
    Image.frombytes("L", (200, 200), text[:40_000]).save(file := io.BytesIO(), form, **options)
    return file.getvalue()


WRAPPERS = {
    "gzip": gz,
    "zip": lambda text: zip_of(text_of(7, 9000), text[:20_000], text[:150] + text[20_000:]),
    "pdf": lambda text: b"%PDF-1.4\n<< >>\nstream\nx\x01" + gz(text)[10:-8] + b"\nendstream\n",
    "png": lambda text: picture(text, "PNG", compress_level=1),
    "zip in gzip": lambda text: gz(tar_of(zip_of(text))),
    "png in zip in gzip": lambda text: gz(zip_of(picture(text, "PNG") + bytes(999)) + bytes(999)),
}


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_small_change_inside_a_packed_file_gives_a_small_patch(wrap):
    old, new = (wrap(edited(text_of(1, 40_000), number)) for number in (1, 2))
    patch = tdagzip.compress(new, patch_from=old)
    assert len(patch) < (400 if wrap is gz else 1000) < len(new) / 15
    assert tdagzip.decompress(patch, patch_from=old) == new


def test_a_long_stream_is_patched_block_by_block():
    old, new = (gz(edited(text_of(1, 1_500_000), 10**number)) for number in (1, 2))
    patch = tdagzip.compress(new, patch_from=old, **OPTIONS)
    assert len(patch) < 3000
    assert tdagzip.decompress(patch, patch_from=old) == new


def test_a_new_stream_in_a_patch_costs_what_it_does_alone():
    old, new = gz(text_of(1, 20_000)), gz(text_of(2, 20_000))
    assert len(tdagzip.compress(new, patch_from=old)) < len(tdagzip.compress(new)) + 40


@pytest.fixture(scope="module")
def releases():
    """Each fills a block and more, and has a part that only the one before it shares."""
    common = text_of(0, 400_000)
    texts = [
        edited(common, 10**n) + text_of(n, 60_000) + text_of(n + 1, 60_000) for n in (1, 2, 3, 4)
    ]
    return [gz(text) for text in texts]


@pytest.fixture(scope="module")
def archive(releases):
    return tdagzip.compress(tar_of(*releases), threads=1, **OPTIONS)


def opens_window(block):
    return bool(far.in_window(far.opened_by(block)))


def test_releases_in_one_tar_cost_what_their_contents_do(releases, archive, placed_blocks):
    unpacked = tar_of(*map(gzip.decompress, releases))
    assert len(archive) < 1.1 * len(tdagzip.compress(unpacked, **OPTIONS))
    assert sum(opens_window(block) for *_, block in placed_blocks(archive)) >= 3
    assert tdagzip.decompress(archive) == tar_of(*releases)


def test_two_releases_in_one_block_both_use_the_reference():
    old, *new = (gz(edited(text_of(1, 1_100_000), 10**n)) for n in (1, 2, 3))
    patch = tdagzip.compress(b"".join(new), level=4, patch_from=old)
    assert len(patch) < 1000
    assert tdagzip.decompress(patch, patch_from=old) == b"".join(new)


def test_workers_change_nothing(releases, archive):
    with ProcessPoolExecutor(2) as executor:
        assert tdagzip.compress(tar_of(*releases), executor=executor, **OPTIONS) == archive
        assert tdagzip.decompress(archive, executor=executor) == tar_of(*releases)


def test_a_block_size_alone_keeps_blocks_independent(releases, placed_blocks):
    packed = tdagzip.compress(b"".join(releases[:2]), level=4, block_size=1 << 19)
    assert FAR not in {block.header.method for *_, block in placed_blocks(packed)}


def test_seeking_and_extracting_follow_references(releases, archive, tmp_path):
    whole = tar_of(*releases)
    with tdagzip.open(io.BytesIO(tdagzip.compress(b"first") + archive)) as file:
        for place in len(whole) - 30_000, len(whole) // 2, len(whole) * 3 // 4:
            file.seek(len(b"first") + place)
            assert file.read(9000) == whole[place : place + 9000]
    with tdagzip.Archive(io.BytesIO(archive)) as opened:
        opened.extract("3", tmp_path)
    assert (tmp_path / "3").read_bytes() == releases[3]


def test_recovery_loses_what_opens_a_lost_stream_and_gives_no_wrong_byte(
    releases, archive, placed_blocks
):
    whole, saved = tar_of(*releases), io.BytesIO()
    assert tdagzip.recover(io.BytesIO(archive), saved) == [] and saved.getvalue() == whole
    _, place, block = next(one for one in placed_blocks(archive) if opens_window(one[2]))
    damaged, saved = bytearray(archive), io.BytesIO()
    damaged[place + len(block.payload) - 9] ^= 1
    expected = bytearray(whole)
    for start, end, *_ in tdagzip.recover(io.BytesIO(damaged), saved, fill=True):
        expected[start:end] = bytes(end - start)
    assert saved.getvalue() == expected
    assert expected[: block.header.offset] == whole[: block.header.offset]
    assert releases[3] not in expected


def test_nesting_is_bounded(monkeypatch):
    old, new = (gz(gz(edited(text_of(1, 9000), number)) + bytes(999)) for number in (1, 2))
    patch = tdagzip.compress(new, patch_from=old)
    monkeypatch.setattr(parts, "MOST_NESTING", 1)
    with pytest.raises(tdagzip.CorruptError, match="nested too deep"):
        tdagzip.decompress(patch, patch_from=old)


FILES = {
    "jpeg": lambda: picture(text_of(1, 40_000), "JPEG", quality=95),
    "png": lambda: picture(
        bytes(n % 200 + x % 16 for n, x in enumerate(text_of(1, 40_000))), "PNG"
    ),
    "zip": lambda: zip_of(*(text_of(seed, 900) for seed in range(60))),
}


@pytest.mark.parametrize("make", FILES.values(), ids=FILES)
@pytest.mark.parametrize("wrap", [tar_of, zip_of])
def test_a_copy_of_a_packed_file_costs_next_to_nothing(make, wrap):
    once, twice = wrap(make(), b"between"), wrap(make(), b"between", make())
    packed = tdagzip.compress(twice)
    assert len(packed) < len(tdagzip.compress(once)) + 200
    assert tdagzip.decompress(packed) == twice


def test_copies_of_pictures_are_found_across_blocks():
    """Pictures unpack to so much that a near copy is in another block."""
    pictures = [picture(text_of(seed, 40_000), "JPEG", quality=95) for seed in range(16)]
    once, twice = (tdagzip.compress(tar_of(*pictures * n), **OPTIONS) for n in (1, 2))
    assert len(twice) < 1.02 * len(once)


def test_pictures_that_share_only_a_thumbnail_stay_whole():
    thumbnail = picture(text_of(9, 40_000), "JPEG", quality=30)
    files = [picture(text_of(n, 40_000), "JPEG", quality=95, comment=thumbnail) for n in (1, 2)]
    assert len(tdagzip.compress(b"".join(files))) < sum(len(tdagzip.compress(one)) for one in files)


def test_a_directory_costs_little_but_never_spoils_a_stream_around_it():
    archive = zip_of(*(text_of(seed, 200) for seed in range(200)))
    members = archive[: archive.index(b"PK\1\2")]
    assert len(tdagzip.compress(archive)) < len(tdagzip.compress(members)) + 200
    stored = gzip.compress(archive, 0, mtime=0)
    assert len(tdagzip.compress(stored)) < len(tdagzip.compress(archive)) + 100
