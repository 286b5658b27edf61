"""Where blocks end in packed data, and what each is told about it."""

import gzip
import io
import random
import zipfile
import zlib
from itertools import accumulate, pairwise

import pytest

import tdagzip
from tdagzip import _native
from tdagzip.encoder import scout
from tdagzip.encoder.cutter import LONGEST_SPAN, Cutter, Cutting
from tdagzip.encoder.rsyncable import ContentCutter
from tdagzip.formats.deflate import detect as deflate

BLOCK = 1 << 20


@pytest.fixture(autouse=True)
def _compiled(needs):
    needs("the C extension", found=_native.in_use())


def text(size, seed=1):
    chance = random.Random(seed)
    words = [chance.randbytes(4).hex().encode() for _ in range(500)]
    return b" ".join(chance.choices(words, k=size // 9))


def cuts_of(data, arrival=1 << 30, window=0):
    cutting = Cutting(BLOCK, window, spacing=128, longest_piece=LONGEST_SPAN)
    cutter, view = Cutter(cutting, lambda _: 1 << 40), memoryview(data)
    cuts = [cut for at in range(0, len(data), arrival) for cut in cutter.feed(view[at:][:arrival])]
    cuts += cutter.flush(last=True)
    assert sum(cut.size for cut in cuts) == len(data)
    return cuts


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, member in enumerate(members):
            archive.writestr(zipfile.ZipInfo(f"{number}.txt"), member, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def test_a_long_stream_is_cut_by_its_unpacked_bytes_and_each_block_can_resume_it():
    plain = text(9 * BLOCK)
    cuts = cuts_of(gzip.compress(plain, 6))
    assert sum(cut.unpacked for cut in cuts) == len(plain)
    assert all(0.7 * BLOCK < cut.unpacked < 1.3 * BLOCK for cut in cuts[:-2])
    done = cuts[0].unpacked
    for cut in cuts[1:]:
        ((position, bit, history),) = cut.resumes
        assert history == plain[done - len(history) : done] != b""
        walk = deflate.walk(cut.literals, position, bit, history, 1)
        assert walk.history[-1000:] == plain[done : done + walk.unpacked][-1000:]
        done += cut.unpacked


def test_cuts_do_not_depend_on_how_the_bytes_arrive():
    data = text(BLOCK // 2) + gzip.compress(text(5 * BLOCK), 1) + zipped([text(300_000)] * 9)
    assert cuts_of(data, arrival=70_001, window=1 << 26) == cuts_of(data, window=1 << 26)


def test_blocks_end_between_members_where_they_can():
    cuts = cuts_of(zipped(text(400_000, seed) for seed in range(20)))
    assert len(cuts) > 5
    assert not any(resume.history for cut in cuts for resume in cut.resumes)


def test_a_packed_file_that_comes_again_is_copied_and_not_unpacked():
    packed = gzip.compress(text(8 * BLOCK), 1)
    assert len(packed) > BLOCK
    cuts = cuts_of(packed + b"between" + packed, window=1 << 26)
    assert sum(len(cut.literals) for cut in cuts) < len(packed) + 1000
    assert sum(cut.unpacked for cut in cuts) < 8 * BLOCK + 1000


def test_a_stream_that_inflates_too_far_is_followed_only_so_far(monkeypatch):
    monkeypatch.setattr(scout, "_FREE_BYTES", 4 * BLOCK)
    monkeypatch.setattr(scout, "_MOST_RATIO", 10)
    data = zlib.compress(bytes(100 * BLOCK), 1)
    assert 4 * BLOCK < sum(cut.unpacked for cut in cuts_of(data)) < 16 * BLOCK


def cuts_with_pauses(data, pauses):
    cutter = Cutter(Cutting(BLOCK, longest_piece=LONGEST_SPAN), lambda _: 1 << 40)
    cuts = []
    for start, end in pairwise([0, *pauses, len(data)]):
        cuts += *cutter.feed(memoryview(data)[start:end]), *cutter.flush(last=end == len(data))
        assert sum(cut.size for cut in cuts) == end
    return cuts


@pytest.mark.parametrize(
    "pauses",
    [[3], [11], [100_000], [400_000], range(1, 40), range(150_000, 600_000, 150_000)],
    ids=str,
)
def test_a_pause_costs_a_stream_only_the_deflate_block_that_it_falls_in(pauses):
    plain = text(4 * BLOCK)
    data = gzip.compress(plain)
    first = deflate.walk(data, 10, 0, b"", 1)
    largest = 1.1 * deflate.walk(data, *first[:3], 1).unpacked  # The first has more literals.
    lost = len(plain) - sum(cut.unpacked for cut in cuts_with_pauses(data, pauses))
    assert lost <= largest * len({place // 1000 for place in pauses}) < len(plain) // 4


def test_a_stream_is_taken_up_again_after_a_great_many_pauses():
    plain = text(4 * BLOCK)
    data = gzip.compress(plain)
    cuts = cuts_with_pauses(data, range(100, len(data) // 4, 100))
    assert sum(cut.unpacked for cut in cuts) > 0.65 * len(plain)


def test_no_history_is_stored_for_the_few_bytes_between_two_flushes():
    packer = zlib.compressobj(wbits=31)
    parts = [packer.compress(text(3000, n)) + packer.flush(zlib.Z_SYNC_FLUSH) for n in range(30)]
    cuts = cuts_with_pauses(b"".join(parts), list(accumulate(map(len, parts)))[:-1])
    assert not any(resume.history for cut in cuts for resume in cut.resumes)


def test_a_paused_stream_comes_back_and_is_smaller():
    data, writer = gzip.compress(text(BLOCK)), tdagzip.Compressor(level=4)
    packed = writer.compress(data[:20_000]) + writer.end_block()
    packed += writer.compress(data[20_000:]) + writer.flush()
    assert tdagzip.decompress(packed) == data
    assert len(packed) < 0.85 * len(data)


def test_blocks_cut_by_content_resume_a_stream_and_come_back_in_step_after_an_insertion():
    def cuts_by_content(data):
        cutter = ContentCutter(BLOCK // 4, LONGEST_SPAN)
        return [*cutter.feed(memoryview(data)), *cutter.flush(last=True)]

    plain = text(6 * BLOCK)
    cuts = cuts_by_content(data := gzip.compress(plain, 1))
    assert len(cuts) > 5
    assert sum(cut.unpacked for cut in cuts) > 0.7 * len(plain)
    for cut in cuts[1:-1]:
        ((position, bit, history),) = cut.resumes
        assert deflate.walk(cut.literals, position, bit, history, 1).history in plain
    assert cuts_by_content(text(50_000) + data)[-3:] == cuts[-3:]


def test_a_stream_that_is_cut_short_holds_nothing_back():
    data = gzip.compress(text(4 * BLOCK))[:-50_000]
    assert b"".join(cut.literals for cut in cuts_of(data)) == data
