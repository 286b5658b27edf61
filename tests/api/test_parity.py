import errno
import io
import random
import warnings
import zlib

import pytest

import tdagzip
from tdagzip._api.buffers import convert
from tdagzip.container.blocks import Block
from tdagzip.container.markers import BlockHeader
from tdagzip.container.parity import writer
from tdagzip.container.parity.stripes import read_label
from tdagzip.container.writer import FrameWriter

pytestmark = pytest.mark.filterwarnings("ignore::tdagzip.RepairWarning")
SECTOR = 4096


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def pack(data, **keywords):
    return tdagzip.compress(data, **{"level": 1, "parity": 2, "block_size": 1 << 15} | keywords)


def stored(data):
    frame = FrameWriter()
    block = Block(BlockHeader(0, 0, len(data), len(data), zlib.crc32(data)), data)
    return b"".join([*frame.blocks([block]), frame.end()])


def put(packed, at, junk):
    return (packed[:at] + junk + packed[at + len(junk) :])[: len(packed)]


def repaired(packed, **keywords):
    tdagzip.repair(io.BytesIO(packed), output := io.BytesIO(), **keywords)
    return output.getvalue()


def recovered(packed):
    lost = tdagzip.recover(io.BytesIO(packed), output := io.BytesIO(), fill=True)
    return output.getvalue(), lost


def by_seeking(file):
    with tdagzip.open(file) as opened:
        opened.seek(0, io.SEEK_END)
        opened.seek(0)
        return opened.read()


def assert_survives(damaged, packed, data):
    assert damaged != packed
    with pytest.warns(tdagzip.RepairWarning):
        assert tdagzip.decompress(damaged) == data
    assert tdagzip.check(io.BytesIO(damaged)) == "repairable"
    assert repaired(damaged) == packed
    assert recovered(damaged) == (data, [])
    assert tdagzip.open(io.BytesIO(damaged)).read() == data
    assert by_seeking(io.BytesIO(damaged)) == data


@pytest.fixture
def short_stripes(monkeypatch):
    monkeypatch.setattr(writer, "LONGEST", 200_000)
    monkeypatch.setattr(writer, "USUAL_LENGTH", 100_000)


@pytest.mark.parametrize("size", [0, 1, 980, 3000, 9000, 14_000, 70_000])
def test_a_small_file_survives_any_one_sector(size):
    packed, draw = pack(data := noise(size)), random.Random(size)
    assert tdagzip.check(io.BytesIO(packed)) == "whole"
    for at in 0, 1, 512, len(packed) - SECTOR, *draw.sample(range(len(packed) - SECTOR), 2):
        for junk in bytes(SECTOR), draw.randbytes(SECTOR):
            assert_survives(put(packed, at, junk), packed, data)
    assert_survives(packed[:-SECTOR], packed, data)


@pytest.mark.parametrize("percent", [0.5, 2, 10, 100])
def test_a_run_or_a_cut_of_the_whole_share_is_survived(percent):
    packed = pack(data := noise(600_000), parity=percent)
    run = int(len(data) * percent / 100)
    for at in 0, random.Random(1).randrange(len(packed) - run), len(packed) - run:
        assert_survives(put(packed, at, noise(run, 1)), packed, data)
    assert_survives(packed[:-run], packed, data)


@pytest.mark.parametrize(("sector", "count"), [(512, 21), (SECTOR, 5)])
def test_scattered_sectors_are_survived_with_the_first_and_last(sector, count):
    damaged = packed = pack(data := noise(1 << 20))
    places = range(0, len(packed), sector)
    for at in places[0], places[-1], *random.Random(2).sample(places, count - 2):
        damaged = put(damaged, at, bytes(sector))
    assert_survives(damaged, packed, data)


@pytest.mark.parametrize("size", [10, 200_000, 300_000])
@pytest.mark.parametrize("parity", [0, 2])
def test_another_files_sector_is_only_damage(size, parity):
    packed, other = pack(data := noise(200_000)), pack(noise(size, 1), parity=parity)
    for at in range(0, min(len(other), 40_000), 8 * SECTOR):
        damaged = put(packed, at, other[at : at + SECTOR].ljust(SECTOR, b"\1"))
        assert_survives(damaged, packed, data)


def test_two_tiny_files_mixed_give_neither():
    mixed = put(pack(b"ours"), 0, pack(b"theirs")[:SECTOR])
    for read in tdagzip.decompress, lambda packed: by_seeking(io.BytesIO(packed)):
        with pytest.raises(tdagzip.CorruptError, match="mixed with another file"):
            read(mixed)


def test_every_stripe_of_a_long_file_is_as_strong(short_stripes):
    damaged = packed = pack(data := noise(410_000), parity=10)
    position, lengths = 0, []
    while label := read_label(packed, position):
        damaged = put(damaged, position, bytes(9000))
        position += label[0].size
        lengths.append(label[0].length)
    assert lengths[:3] == [100_000] * 3
    assert 110_000 < lengths[3] < 111_000
    assert_survives(damaged[:-1000], packed, data)


def test_the_longest_stripes_are_repaired_within_the_size_bound():
    plain = stored(data := noise(17 << 20))
    packed = repaired(plain, parity=2)
    assert len(packed) <= len(plain) * 1.025
    assert tdagzip.decompress(put(packed, 0, bytes(160_000))[:-180_000]) == data


def test_the_bytes_depend_on_neither_chunks_nor_threads_nor_when_parity_is_added(short_stripes):
    packed = pack(data := noise(350_000), threads=1)
    compressor = tdagzip.Compressor(level=1, parity=True, block_size=1 << 15, threads=2)
    parts = [compressor.compress(data[at : at + 7777]) for at in range(0, len(data), 7777)]
    assert b"".join(parts) + compressor.flush() == packed
    assert repaired(pack(data, parity=0), parity=2) == packed
    assert repaired(pack(data, parity=7), parity=2) == packed


@pytest.mark.parametrize("chunk", [512, 5000])
def test_a_lost_first_sector_is_found_in_a_stream(chunk):
    damaged = put(pack(data := noise(90_000)), 0, noise(SECTOR, 1))
    decompressor, output = tdagzip.Decompressor(), []
    for at in range(0, len(damaged), chunk):
        output += decompressor.feed(damaged[at : at + chunk])
    assert b"".join([*output, *decompressor.finish()]) == data


def test_a_decompressor_stops_after_one_frame_and_needs_no_finish():
    damaged = put(pack(data := noise(90_000)), 50_000, bytes(SECTOR)) + b"rest"
    decompressor, output, at = tdagzip.Decompressor(), b"", 0
    while not decompressor.eof:
        assert at < len(damaged)
        output += decompressor.decompress(damaged[at : (at := at + 999)])
    assert (output, decompressor.unused_data + damaged[at:]) == (data, b"rest")


def test_foreign_input_is_refused_without_waiting_for_its_end():
    with pytest.raises(tdagzip.ForeignError):
        tdagzip.Decompressor().decompress(noise(50_000))
    decompressor, chunk = tdagzip.Decompressor(), noise(1 << 20)
    with pytest.raises(tdagzip.ForeignError):
        for _ in range(18):
            list(decompressor.feed(chunk))


def test_files_with_and_without_parity_can_be_joined():
    texts = [noise(20_000, seed) for seed in range(5)]
    parts = [pack(text, parity=p) for text, p in zip(texts, [0, 2, 5, 0, 2], strict=True)]
    damaged = [put(part, 0, bytes(SECTOR)) if read_label(part) else part for part in parts]
    assert_survives(b"".join(damaged), b"".join(parts), b"".join(texts))


def test_frames_that_share_a_stripe_can_be_taken_one_at_a_time(short_stripes):
    texts = [noise(70_000, seed) for seed in range(4)]
    rest = repaired(b"".join(map(stored, texts)), parity=2)
    for text in texts:
        decompressor = tdagzip.Decompressor()
        assert decompressor.decompress(rest) == text
        rest = decompressor.unused_data
    assert not rest


def test_appending_and_ending_a_block(tmp_path):
    for mode in "wa":
        with tdagzip.open(tmp_path / "a", mode, parity=2) as file:
            file.write(b"one ")
            file.end_block()
            if mode == "w":
                assert tdagzip.Decompressor().decompress((tmp_path / "a").read_bytes()) == b"one "
            file.write(b"two ")
    assert by_seeking(tmp_path / "a") == b"one two one two "


def test_zero_padding_is_kept():
    packed = pack(noise(9000)) + bytes(10_240)
    assert repaired(put(packed, 0, bytes(SECTOR))) == packed


@pytest.mark.parametrize("parity", [0, 2])
def test_a_stored_file_with_parity_is_only_data(parity):
    inner = pack(noise(100_000))
    header = stored(inner).index(inner)
    for data in inner, inner[header:]:  # The second has its labels just where they would be.
        packed = repaired(stored(data), parity=parity)
        assert convert(tdagzip.Decompressor(), packed) == by_seeking(io.BytesIO(packed)) == data
        assert recovered(packed) == (data, [])
        if parity:
            assert_survives(put(packed, 0, bytes(SECTOR)), packed, data)


@pytest.mark.parametrize("at", [0, 90_000, 250_000])
@pytest.mark.parametrize("length", [30_000, 130_000])
def test_beyond_repair_is_an_error_and_the_rest_is_recovered(short_stripes, at, length):
    damaged = put(pack(data := noise(450_000)), at, bytes(length))
    if (at, length) != (0, 130_000):  # With no first stripe at all, nothing says that it is ours.
        assert tdagzip.check(io.BytesIO(damaged)) == "lost"
    for read in tdagzip.decompress, repaired:
        with pytest.raises(tdagzip.TdagzipError, match=r"beyond repair|not in \.tdz format"):
            read(damaged)
    output, _ = recovered(damaged)
    blocks = [(output[n : n + 32768], data[n : n + 32768]) for n in range(0, len(data), 32768)]
    assert all(ours == theirs or not any(ours) for ours, theirs in blocks)
    assert sum(ours != theirs for ours, theirs in blocks) <= length // 32768 + 2


def test_a_long_cut_is_truncation():
    packed = pack(noise(100_000))
    for length in 3, 6, 30, 700, 50_000:
        with pytest.raises(tdagzip.TruncatedError):
            tdagzip.decompress(packed[:length])


class BadDisk(io.BytesIO):
    def read(self, size):
        if any(self.tell() < at + SECTOR and at < self.tell() + size for at in (0, 10 * SECTOR)):
            raise OSError(errno.EIO, "Input/output error")
        return super().read(size)


def test_a_sector_that_cannot_be_read_counts_as_lost():
    packed = pack(data := noise(500_000))
    assert tdagzip.repair(BadDisk(packed), output := io.BytesIO()) == 8
    assert output.getvalue() == packed
    assert by_seeking(BadDisk(packed)) == data


def test_a_whole_file_gives_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert tdagzip.decompress(pack(b"text", verify=True)) == b"text"


@pytest.mark.parametrize(
    ("parity", "error"),
    [(-1, ValueError), (101, ValueError), (float("nan"), ValueError), ("2", TypeError)],
)
def test_a_bad_percentage_is_refused(parity, error):
    with pytest.raises(error, match="parity must be"):
        tdagzip.Compressor(parity=parity)
