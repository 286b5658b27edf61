"""Frames with links in place of offsets: what stays the same, and what damage does to them."""

import gzip
import io
import random
import tarfile
from itertools import pairwise, permutations

import pytest

import tdagzip
from tdagzip._api.archives.source import Source
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.container import markers, members
from tdagzip.container.index import Index
from tdagzip.encoder import indexer
from tdagzip.encoder.far import anchors

OPTIONS = {"level": 1, "block_size": 8000, "rsyncable": True}


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def tar_of(files):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w") as tar:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return output.getvalue()


class Frame:
    """A linked frame with a block for each of `texts`, taken apart."""

    def __init__(self, texts):
        compressor = tdagzip.Compressor(level=1, rsyncable=True)
        first, *rest = (compressor.compress(text) + compressor.end_block() for text in texts)
        self.start, self.blocks, self.end = first[:6], [first[6:], *rest], compressor.flush()
        self.texts, self.data = texts, b"".join(texts)

    def of(self, order, headless=()):
        blocks = (bytes(8) + self.blocks[n][8:] if n in headless else self.blocks[n] for n in order)
        return self.start + b"".join(blocks) + self.end

    def without(self, lost, *, fill):
        gap = (lambda text: bytes(len(text))) if fill else (lambda text: b"")
        return b"".join(gap(text) if n in lost else text for n, text in enumerate(self.texts))


@pytest.fixture(scope="module")
def frame():
    return Frame([noise(100 + n, n) for n in range(7)])


def recover(packed, *, fill):
    output = io.BytesIO()
    lost = tdagzip.recover(io.BytesIO(packed), output, fill=fill)
    return output.getvalue(), lost


def read_at(packed, offset):
    with tdagzip.open(io.BytesIO(packed)) as file:
        file.seek(offset)
        return file.read(10)


@pytest.mark.parametrize("inserted", [b"", b"more" * 299], ids=["deletion", "insertion"])
@pytest.mark.parametrize("kind", ["noise", "packed", "recurring"])
def test_the_output_is_soon_the_same_again(kind, inserted, prose):
    chance, plenty = random.Random(2), noise(2_000_000)
    places, hashes = anchors.find(plenty, 256)
    least = plenty[min(zip(hashes, places, strict=True))[1] :][: anchors.KEY]
    data = {
        "noise": noise(150_000),
        "packed": b"".join(gzip.compress(prose[n * 9000 :][:9000]) for n in range(15)) * 2,
        "recurring": b"".join(least + chance.randbytes(200) for _ in range(600)),
    }[kind]
    changed = data[:9000] + inserted + data[9600:]
    old, new = (tdagzip.compress(one, **OPTIONS) for one in (data, changed))
    assert new[len(new) // 2 : -20] in old
    assert tdagzip.decompress(new) == changed
    assert read_at(new, 50_000) == changed[50_000:50_010]


def test_one_block_has_no_links():
    assert tdagzip.compress(b"abc", rsyncable=True) == tdagzip.compress(b"abc")


@pytest.mark.parametrize("letters", ["abcd", "aaab", "abab", "aaaa"])
def test_any_other_sequence_of_blocks_is_refused(letters):
    frame = Frame([letter.encode() * 9 for letter in letters])
    whole = frame.of(range(4))
    assert tdagzip.decompress(whole) == frame.data
    orders = [order for count in range(5) for order in permutations(range(4), count)]
    orders += [[*range(end), *range(start, 4)] for end in range(5) for start in range(end)]
    for packed in {frame.of(order) for order in orders} - {whole}:
        with pytest.raises(tdagzip.CorruptError, match=r"out of order|wrong length"):
            tdagzip.decompress(packed)
    for length in range(len(whole)):
        with pytest.raises(tdagzip.TruncatedError):
            tdagzip.decompress(whole[:length])


def test_a_loss_in_a_run_of_equal_blocks_shows_at_once():
    frame = Frame([b"a" * 9] * 4 + [b"b" * 9])
    with pytest.raises(tdagzip.CorruptError, match="wrong link at offset 18"):
        tdagzip.decompress(frame.of([0, 1, 3, 4]))
    assert recover(frame.of([0, 1, 3, 4]), fill=True) == (frame.without([2], fill=True), [(18, 27)])


def test_a_loss_between_twins_is_refused_by_a_seek_and_reported_by_recovery():
    packed = Frame([letter.encode() * 9 for letter in "xzyzw"]).of([0, 1, 4])
    with pytest.raises(tdagzip.CorruptError, match="wrong length"):
        read_at(packed, 18)
    lines = []
    recovery = Recovery(Options.of(), lines.append, fill=True)
    assert len(b"".join([*recovery.feed(packed), *recovery.finish()])) == 45
    assert "wrong offsets" in lines[0]


def test_recovery_reports_a_wrong_link_that_loses_nothing(frame):
    _, tally = markers.read_end_mark(frame.end, 0)
    packed = frame.of(range(7)).removesuffix(frame.end) + markers.end_mark(tally, 1 << 32)
    with pytest.raises(tdagzip.CorruptError, match="wrong link"):
        tdagzip.decompress(packed)
    lines = []
    recovery = Recovery(Options.of(), lines.append)
    assert b"".join([*recovery.feed(packed), *recovery.finish()]) == frame.data
    assert "is wrong" in lines[0]


def test_a_seek_reads_what_lies_before_damage(frame):
    for packed in frame.of(range(7), headless=[4]), frame.of(range(7))[:-150]:
        assert read_at(packed, 150) == frame.data[150:160]
        with pytest.raises((tdagzip.CorruptError, tdagzip.TruncatedError)):
            read_at(packed, 700)


@pytest.mark.parametrize("fill", [False, True])
def test_the_total_places_the_blocks_after_one_gap(frame, fill):
    for lost in [*([n] for n in range(7)), *pairwise(range(7))]:
        start, end = (sum(map(len, frame.texts[:n])) for n in (lost[0], lost[-1] + 1))
        for packed in frame.of(n for n in range(7) if n not in lost), frame.of(range(7), lost):
            assert recover(packed, fill=fill) == (frame.without(lost, fill=fill), [(start, end)])


@pytest.mark.parametrize("order", ["0132456", "0234156", "01223456", "01234156", "6543210"])
def test_links_put_moved_and_repeated_blocks_right(frame, order):
    assert recover(frame.of(map(int, order)), fill=True) == (frame.data, [])


@pytest.mark.parametrize("lost", [[1, 4], [2, 6], [0, 3]])
def test_blocks_between_two_gaps_are_saved_but_never_placed(frame, lost):
    between = range(lost[0], lost[1] + 1)
    for packed in frame.of(n for n in range(7) if n not in lost), frame.of(range(7), lost):
        assert recover(packed, fill=True)[0] == frame.without(between, fill=True)
        saved, ranges = recover(packed, fill=False)
        assert saved == frame.without(lost, fill=False)
        assert ranges[0] == (sum(map(len, frame.texts[: lost[0]])), None)


def test_blocks_between_a_gap_and_a_cut_are_saved_but_never_placed(frame):
    packed = frame.of(range(7), [1])[: -len(frame.end)]
    assert recover(packed, fill=True) == (frame.texts[0], [(100, None)])
    assert recover(packed, fill=False)[0] == frame.without([1], fill=False)


def test_each_of_several_frames_is_placed_by_its_own_total(frame):
    packed = frame.of(range(7), [2]) + tdagzip.compress(b"plain") + frame.of(range(7), [5])
    expected = frame.without([2], fill=True) + b"plain" + frame.without([5], fill=True)
    assert recover(packed, fill=True)[0] == expected


@pytest.mark.parametrize("part", [slice(None), slice(200, None), slice(400), slice(200, 700)])
def test_a_linked_frame_inside_a_payload_is_not_taken_for_the_outer_one(frame, part):
    inner = noise(50, 8) + frame.of(range(7))[part] + noise(200, 9)
    outer = Frame([noise(2000), inner, noise(2000, 2), noise(2000, 3)])
    assert inner in outer.blocks[1]
    assert recover(outer.of(range(4), [1]), fill=True)[0] == outer.without([1], fill=True)


@pytest.fixture
def files(monkeypatch):
    monkeypatch.setattr(indexer, "_ENOUGH_TEXT", 500)
    return {f"file-{n}": noise(1500, n) for n in range(60)}


def listed(packed):
    payloads = Index(io.BytesIO(packed), lambda header: None).listings()
    return [member.name.decode() for one in payloads for member in members.read(one).members]


def test_a_tar_keeps_its_index_after_all_its_blocks(files, placed_blocks):
    added = {"a": bytes(tarfile.RECORDSIZE - tarfile.BLOCKSIZE)}  # The tar's padding stays.
    old, new = (tdagzip.compress(tar_of(one), **OPTIONS) for one in (files, added | files))
    *_, (_, payload, last) = placed_blocks(new)
    assert last.frame == markers.Frame(indexed=True, linked=True)
    assert new[len(new) // 2 : payload + len(last.payload)] in old
    assert listed(new) == ["a", *files]


def test_a_full_index_stops(files, monkeypatch):
    monkeypatch.setattr(indexer, "_MOST_LISTINGS_AT_END", 2)
    packed = tdagzip.compress(tar_of(files), **OPTIONS)
    assert 0 < len(listed(packed)) < 30
    source = Source(io.BytesIO(packed), Options.of(), pytest.fail)
    assert [member.name.decode() for member in source.members()] == list(files)
    source.close()
