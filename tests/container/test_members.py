import io
import random
import re
import subprocess
import tarfile
from pathlib import Path

import pytest

import tdagzip
from tdagzip._api.archives.source import in_order
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.container import markers, members
from tdagzip.container.index import Index
from tdagzip.encoder import indexer
from tdagzip.formats.tar.headers import Walker

FORMS = [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT]
PIECES = ["a", "b", "", "<", "%41", "\t", "\n", "é", "long" * 9]
TYPES = [tarfile.REGTYPE, tarfile.DIRTYPE, tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.CHRTYPE]


def odd_tar(form, seed, count=40):
    chance, saved = random.Random(seed), io.BytesIO()
    is_plain = form == tarfile.USTAR_FORMAT
    with tarfile.open(fileobj=saved, mode="w", format=form, pax_headers={"comment": "x"}) as tar:
        for number in range(count):
            path = chance.choices(PIECES, k=chance.randrange(4 if is_plain else 9))
            one = tarfile.TarInfo("/".join([*path, f"f{number}"]))
            one.type, one.mode = chance.choice(TYPES), chance.choice([0o644, 0o4755, 0])
            one.size = chance.choice([0, 1, 512, 700]) * one.isreg()
            one.mtime = chance.choice([0, 1_700_000_000, *[-5, 2**35] * (not is_plain)])
            one.uid = chance.choice([0, 1000, *[2**30] * (not is_plain)])
            one.uname, one.gname = chance.choices(PIECES[:8], k=2)
            one.linkname = chance.choice(PIECES) * (2 if is_plain else 9) * (one.type in b"12")
            one.devmajor = 8 * one.ischr()
            tar.addfile(one, io.BytesIO(chance.randbytes(one.size)))
    return saved.getvalue()


def listings_of(packed):
    return [*map(members.read, Index(io.BytesIO(packed), lambda _: None).listings())]


def check_like_tarfile(data):
    (listing,) = listings_of(tdagzip.compress(data, level=1))
    assert listing == (0, list(Walker().feed(data)), True)
    for ours, theirs in zip(
        listing.members, tarfile.TarFile(fileobj=io.BytesIO(data)), strict=True
    ):
        texts = [text.decode() for text in (ours.name.rstrip(b"/"), ours.link, ours.owner)]
        assert texts == [theirs.name, theirs.linkname, theirs.uname]
        assert (ours.type, ours.size, ours.mode) == (theirs.type, theirs.size, theirs.mode)
        assert (ours.mtime, ours.uid, ours.major) == (
            int(theirs.mtime),
            theirs.uid,
            theirs.devmajor,
        )
        assert ours.data_start == theirs.offset_data or theirs.sparse


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(3))
def test_the_index_says_what_tarfile_reads(form, seed):
    check_like_tarfile(odd_tar(form, seed))


@pytest.mark.parametrize(
    "flags", ["--format=gnu", "--format=pax", "--format=pax --sparse-version=0.1"]
)
def test_sparse_members_show_their_whole_size(needs, tmp_path, flags):
    needs(
        "GNU tar", found=b"GNU" in subprocess.run(["tar", "--version"], capture_output=True).stdout
    )
    with (tmp_path / "holes").open("wb") as file:
        for place in range(30):
            file.seek(place << 16)
            file.write(b"x")
    (tmp_path / "after").write_text("text")
    command = ["tar", "-cS", *flags.split(), "-C", tmp_path, "holes", "after"]
    check_like_tarfile(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.fixture
def short_listings(monkeypatch):
    monkeypatch.setattr(indexer, "_ENOUGH_TEXT", 900)


@pytest.mark.parametrize("piece", [1, 100, 5000])
@pytest.mark.parametrize("block_size", [300, 6000])
def test_the_bytes_do_not_depend_on_how_the_input_arrives(short_listings, piece, block_size):
    data = odd_tar(tarfile.PAX_FORMAT, 1, 15)
    compressor = tdagzip.Compressor(level=1, block_size=block_size)
    parts = [compressor.compress(data[at : at + piece]) for at in range(0, len(data), piece)]
    packed = b"".join(parts) + compressor.flush()
    assert packed == tdagzip.compress(data, level=1, block_size=block_size, threads=1)
    assert tdagzip.decompress(packed) == tdagzip.open(io.BytesIO(packed)).read() == data


def test_listings_follow_one_another_and_only_the_last_ends_the_tar(short_listings):
    data = odd_tar(tarfile.GNU_FORMAT, 2)
    *early, last = listings = listings_of(tdagzip.compress(data, level=1, block_size=6000))
    assert len(early) > 2 and last.last and not any(one.last for one in early)
    assert [one for listing in listings for one in listing.members] == list(Walker().feed(data))


@pytest.mark.parametrize("spoil", [lambda tar: tar[:9000], lambda tar: tar[:9216] + b"x" * 9000])
def test_a_spoiled_tar_comes_back_and_its_index_does_not_claim_an_end(spoil):
    packed = tdagzip.compress(data := spoil(odd_tar(tarfile.USTAR_FORMAT, 1)), level=1)
    (listing,) = listings_of(packed)
    assert listing.members and not listing.last
    assert tdagzip.decompress(packed) == data


def test_only_a_tar_with_an_index_takes_the_second_version(prose):
    data = odd_tar(tarfile.GNU_FORMAT, 1)
    packed = (
        tdagzip.compress(data),
        tdagzip.compress(data, index=False),
        tdagzip.compress(prose[:900]),
    )
    assert [one[len(markers.MAGIC)] >> 4 for one in packed] == [2, 1, 1]


def test_one_decompressor_takes_the_index_with_its_frame():
    data, decompressor = odd_tar(tarfile.GNU_FORMAT, 1), tdagzip.Decompressor()
    assert decompressor.decompress(tdagzip.compress(data) + b"more") == data
    assert (decompressor.eof, decompressor.unused_data) == (True, b"more")


def test_damage_to_the_index_is_an_error_that_recovery_passes():
    data = odd_tar(tarfile.GNU_FORMAT, 1)
    packed = bytearray(tdagzip.compress(data))
    packed[-40] ^= 1
    with pytest.raises(tdagzip.CorruptError, match="damaged index"):
        tdagzip.decompress(packed)
    assert listings_of(packed) == []
    recovery = Recovery(Options(), (faults := []).append)
    assert b"".join([*recovery.feed(packed), *recovery.finish()]) == data
    assert faults == ["part of the index is damaged, which loses no data"]


@pytest.mark.parametrize(
    "text", [b"0", b"0\t1\na\t1", b"0\t1\na\t-1" + b"\t1" * 12, b"-1\t1\na" + b"\t1" * 13]
)
def test_text_that_is_no_listing_is_refused(text):
    with pytest.raises(tdagzip.CorruptError, match="not a listing"):
        members.read(members.pack(text, 0, text))


ONE_MEMBER = b"0\t1\na" + b"\t1" * 13


@pytest.mark.parametrize(
    ("text", "spoiled"),
    [
        (ONE_MEMBER + b"\n" * 3, ONE_MEMBER + b"\n" * members.MOST_MEMBERS),
        (ONE_MEMBER, ONE_MEMBER + b"\nb" + b"\t" * 6 + b"link" * 5000 + b"\n" * 1000),
        (ONE_MEMBER[:-1] + b"0" * 20, ONE_MEMBER[:-1] + b"0" * 21),
        (ONE_MEMBER, ONE_MEMBER.replace(b"0", b"+0")),
        (ONE_MEMBER, ONE_MEMBER.replace(b"1", b"2", 1)),
    ],
    ids=["members", "repeated text", "digits", "sign", "last"],
)
def test_a_listing_keeps_to_its_bounds(text, spoiled):
    assert members.read(members.pack(text, 0, text)).members
    with pytest.raises(tdagzip.CorruptError, match="not a listing"):
        members.read(members.pack(spoiled, 0, spoiled))


def test_a_listing_that_is_too_new_or_needs_too_much_memory_is_passed_over():
    text = ONE_MEMBER + b"\n" * 3000
    payloads = [members.pack(text, 15, text), members.pack(text, 0, text)]
    assert len(list(in_order(payloads, Options()))) == 1
    assert list(in_order(payloads, Options(memory_limit=2000))) == []


def test_the_specification_s_example_is_what_is_written():
    page = (Path(__file__).parents[2] / "docs/format/archives.md").read_text()
    text = "\n".join(re.findall(r"(?m)^    (.*→.*)$", page)).replace("→", "\t").encode()
    listing = members.read(members.pack(text, 0, text))
    found = [(one.name, one.start, one.size, one.type) for one in listing.members]
    assert found == [
        (b"src/", 0, 0, b"5"),
        (b"src/a.c", 512, 700, b"0"),
        (b"README", 2048, 0, b"0"),
    ]
    assert members.as_text(listing) == text
