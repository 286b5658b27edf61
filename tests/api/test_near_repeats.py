"""Stretches that mostly match earlier ones are copies with corrections."""

import io
import random
import zipfile

import pytest

import tdagzip
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.coders.varint import Reader
from tdagzip.container import markers
from tdagzip.container.far import parts, window
from tdagzip.container.far.blocks import copies_of
from tdagzip.container.far.corrections import Corrections
from tdagzip.encoder.far import matching


def snapshots(rows, count):
    """A table, in each row of which a digit changes every time."""
    chance = random.Random(1)
    table = bytearray()
    for number in range(rows):
        table += b"%08d,%s,day=0\n" % (number, chance.randbytes(16).hex().encode())
    for _ in range(count):
        yield bytes(table)
        table[46::48] = bytes(chance.choices(b"0123456789", k=rows))


def builds(functions):
    """Two programs. In the second some functions have grown, and so the calls have moved."""
    chance, old, new = random.Random(1), bytearray(), bytearray()
    for number in range(functions):
        for _ in range(10):
            code, target = chance.randbytes(chance.randrange(8, 120)), chance.randrange(1 << 20)
            old += code + target.to_bytes(4, "little")
            new += code + (target + 48).to_bytes(4, "little")
        new += chance.randbytes(5 * (number % 7 == 0))
    return bytes(old), bytes(new)


def far_blocks(placed):
    return [block for *_, block in placed if block.header.method == markers.FAR]


def test_a_rebuilt_program_costs_little_more_than_its_moved_addresses():
    old, new = builds(200)
    patch = tdagzip.compress(new, patch_from=old)
    assert len(patch) < len(new) // 25
    assert tdagzip.decompress(patch, patch_from=old) == new


def test_a_program_in_a_zip_gains_too():
    def zipped(program):
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            archive.writestr(zipfile.ZipInfo("a.so"), program, zipfile.ZIP_DEFLATED)
        return file.getvalue()

    old, new = map(zipped, builds(200))
    patch = tdagzip.compress(new, patch_from=old)
    assert len(patch) < len(new) // 10
    assert tdagzip.decompress(patch, patch_from=old) == new


def test_a_near_patch_is_the_same_on_every_path(on_every_path):
    old, new = builds(5)
    patch = on_every_path(tdagzip.compress, new, level=1, patch_from=old)
    assert len(patch) < len(new) // 4
    assert on_every_path(tdagzip.decompress, patch, patch_from=old) == new


def test_a_window_on_disk_changes_nothing(monkeypatch):
    data = b"".join([*builds(200), *snapshots(2000, 3)])
    options = {"level": 1, "block_size": 50_000, "window": 1 << 20}
    packed = tdagzip.compress(data, **options)
    monkeypatch.setattr(window, "MOST_IN_MEMORY", 0)
    assert tdagzip.compress(data, **options) == packed


def test_a_table_with_a_change_in_each_row_takes_few_copies(placed_blocks):
    first, *later = snapshots(5000, 4)
    options = {"level": 1, "block_size": 100_000, "window": 1 << 20}
    packed = tdagzip.compress(data := b"".join([first, *later]), **options)
    assert len(packed) < 1.2 * len(tdagzip.compress(first, **options))
    assert sum(len(list(copies_of(one))) for one in far_blocks(placed_blocks(packed))) < 20
    assert tdagzip.decompress(packed) == data


def test_unrelated_rows_of_one_layout_are_left_to_the_model():
    def log(seed):
        chance = random.Random(seed)
        row = b"GET /items/%04d answered with status 200 in %02d ms\n"
        rows = (row % (chance.randrange(10_000), chance.randrange(100)) for _ in range(4000))
        return random.Random(0).randbytes(2000).hex().encode() + b"".join(rows)

    assert len(tdagzip.compress(log(2), patch_from=log(1))) < len(tdagzip.compress(log(2)))


def test_a_block_ends_when_it_has_its_share_of_changes(placed_blocks, monkeypatch):
    monkeypatch.setattr(matching, "_BYTES_A_CHANGE", matching._USUAL_BLOCK // 500)
    old, new = snapshots(3000, 2)
    patch = tdagzip.compress(new, level=1, patch_from=old)
    assert len(far_blocks(placed_blocks(patch))) == 6
    assert tdagzip.decompress(patch, patch_from=old) == new


@pytest.fixture(params=[1, 3], ids=["a block each", "within blocks"])
def chain(request, placed_blocks):
    """Snapshots that each correct the one before, and their frame."""
    tables, pieces = list(snapshots(300, 7)), []
    writer = tdagzip.Compressor(level=1, block_size=8000, window=1 << 20)
    for number, table in enumerate(tables):
        pieces += writer.compress(table), b"" if number % request.param else writer.end_block()
    packed = b"".join([*pieces, writer.flush()])
    lists = (parts.read(b.payload, b.header.size).copies for b in far_blocks(placed_blocks(packed)))
    assert sum(one.method == parts.CORRECTED for one in lists) >= 2
    return b"".join(tables), packed


def test_a_seek_applies_the_corrections_of_every_copy_on_its_way(chain):
    (data, packed), chance = chain, random.Random(1)
    for _ in range(30):
        start, count = chance.randrange(len(data)), chance.choice([1, 100, 20_000, 40_000])
        with tdagzip.TdagzipFile(io.BytesIO(packed)) as file:
            file.seek(start)
            assert file.read(count) == data[start : start + count]


def test_recovery_corrects_what_it_can_copy(chain, placed_blocks):
    data, packed = chain
    damaged, losses = bytearray(packed), []
    damaged[placed_blocks(packed)[0][1] + 50] ^= 1
    recovery = Recovery(Options.of(), losses.append)
    found = b"".join([*recovery.feed(bytes(damaged)), *recovery.finish()])
    # The first block is half of the first table, so the other half of every table is left.
    assert found == b"".join(data[at : at + 7200] for at in range(7200, len(data), 14_400))


@pytest.mark.parametrize(
    "packed", [b"\0\0", b"\0\1a", b"\0\x28a", b"\0\x25ab", b"\0\x80\0a", b"\0" + b"\xff" * 12]
)
def test_malformed_corrections_are_refused(on_every_path, packed):
    def fault():
        with pytest.raises(tdagzip.CorruptError) as caught:
            Corrections.read(Reader(packed), 0, 10)
        return str(caught.value)

    assert "do not fit" in on_every_path(fault)
