import gzip
import io
import random
import re
import runpy
import struct
import tarfile
import zlib
from itertools import pairwise
from pathlib import Path

import pytest

import tdagzip
from tdagzip import CorruptError
from tdagzip.encoder import budget, drafts
from tdagzip.encoder.settings import Settings
from tdagzip.formats import SQLITE
from tdagzip.formats.sqlite import detect, encode, writing

ROOT = Path(__file__).parents[2]
CASES = runpy.run_path(ROOT / "tests/cases/sqlite.py")
database, pages_of = CASES["database"], CASES["pages_of"]
PROSE = (ROOT / "corpora/sample.txt").read_bytes()


def sales(count):
    chance, words = random.Random(1), re.findall("[a-z]+", PROSE.decode())[:200]
    return [
        (chance.choice(words), chance.randrange(500), chance.randrange(9999) / 100, 7000 + n // 9)
        for n in range(count)
    ]


def table(rows, *statements, **settings):
    def fill(connection):
        connection.execute(f"create table t ({', '.join('abcd'[: len(rows[0])])})")
        for statement in statements:
            connection.execute(statement)
        connection.executemany(f"insert into t values ({','.join('?' * len(rows[0]))})", rows)

    return database(fill, **{"page_size": 4096} | settings)


def size(data, **options):
    packed = tdagzip.compress(data, **options)
    assert tdagzip.decompress(packed) == data
    return len(packed)


def streams(data):
    return [stream.data for stream in drafts.apply(SQLITE, data, pages_of(data)).children]


def in_tar(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("a.db")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return file.getvalue()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"page_size": 512},
        {"page_size": 65536},
        {"encoding": "UTF-16le"},
        {"encoding": "UTF-16be"},
    ],
    ids=str,
)
def test_a_table_costs_little_more_than_its_csv(settings):
    rows = sales(1500)
    text = "".join(",".join(map(str, row)) + "\n" for row in rows).encode()
    assert size(table(rows, **settings)) < 1.15 * size(text)


def test_a_database_with_indexes_gains_much():
    data = table(sales(800), *(f"create index {name} on t ({name})" for name in "abcd"))
    assert size(data) < 0.75 * size(data, unpack=False)


@pytest.mark.parametrize("wrap", [in_tar, gzip.compress, lambda data: data[9000:-3000]])
def test_a_database_is_found_when_wrapped_or_cut(wrap):
    data = table(sales(1500))
    assert size(wrap(data)) < 1.15 * size(data)


def test_blocks_that_start_inside_pages_are_taken_too():
    data = table(sales(2000))
    assert size(data, block_size=20_001) < 0.8 * size(data, block_size=20_001, unpack=False)


def test_row_ids_and_pointers_of_appended_rows_leave_no_trace():
    rows = [("same", 5)] * 2000
    _, layouts, text, free, _ = streams(table(rows))
    assert text.endswith(b"\x1fsame\x1f5\n" * len(rows))  # The root's few rows come first.
    assert len(layouts) + len(free.replace(b"\0", b"")) < 100


def test_an_index_that_grew_in_no_order_has_its_pointers_predicted():
    rows = [(key,) for key in random.Random(1).sample(range(9999), 300)]
    page = table(rows, "create index i on t (a)")[2 * 4096 : 3 * 4096]
    assert page[0] == 10
    assert len(encode.read_page(page).layout.replace(b"\0", b"")) < 12


def test_old_cells_in_free_space_are_copied_from_the_living():
    data = table(sales(300))
    assert data[4096 + 2000 : 4096 + 4000] in data[2 * 4096 :]  # The root was once the only leaf.
    assert len(streams(data)[3].replace(b"\0", b"")) < 100


def test_interleaved_tables_each_keep_their_rows_together():
    def fill(connection):
        connection.executescript("create table a (x); create table b (x); create table c (x, y)")
        for _ in range(300):
            connection.executescript(
                "insert into a values ('first'); insert into b values ('the second table');"
                "insert into c values ('third', 3)"
            )

    names = re.findall(rb"first|second|third", streams(database(fill))[2])
    assert len(names) == 900
    assert sum(one != other for one, other in pairwise(names)) == 2


@pytest.mark.parametrize("lost", [0, 700])
def test_a_blob_is_joined_across_overflow_pages_even_with_no_header(lost):
    blobs = [random.Random(seed).randbytes(3000) for seed in range(9)]
    others = streams(table([(blob,) for blob in blobs], page_size=512)[lost:])[-1]
    assert all(blob in others for blob in blobs)


@pytest.mark.parametrize("length", [1500, 11_000, 20_000])
def test_deflate_in_blobs_is_still_unpacked(length):
    texts = [PROSE[start : start + length] for start in range(0, 2400, 300)]
    data = table([(zlib.compress(text),) for text in texts], "pragma secure_delete=1")
    assert size(data) < size(b"".join(texts)) + 100 * len(texts)


def test_a_database_that_would_lose_is_left_as_it_is():
    data = table([(1.7e9 + n / 7, n / 3, 2.0**0.5 * n) for n in range(1, 1000)])
    assert size(data) <= size(data, unpack=False)


def test_reals_come_back_bit_for_bit(on_every_path):
    chance = random.Random(1)
    reals = [
        chance.randrange(10 ** chance.randrange(1, 16)) / 10 ** chance.randrange(19)
        for _ in range(600)
    ]
    reals += struct.unpack("100d", chance.randbytes(800))
    data = table([(real,) for real in reals])
    step = on_every_path(drafts.apply, SQLITE, data, pages_of(data))
    assert step.children[2].data.count(b".") > 500


def test_a_damaged_page_spoils_only_itself(on_every_path):
    chance = random.Random(1)
    data = database(lambda connection: CASES["churned"](chance, connection))
    whole = {page.start for page in pages_of(data)}
    for _ in range(16):
        damaged, page = bytearray(data), chance.choice(sorted(whole))
        damaged[page + chance.choice([chance.randrange(24), chance.randrange(512)])] ^= (
            1 << chance.randrange(8)
        )
        found = on_every_path(pages_of, bytes(damaged))
        assert {one.start for one in found if data[one.start] >= 10} >= {
            start for start in whole - {page} if data[start] >= 10
        }
        assert on_every_path(drafts.apply, SQLITE, bytes(damaged), found)


def test_false_pages_draw_on_a_budget(monkeypatch):
    monkeypatch.setattr(budget, "FREE_WORK", 64 * budget.GUESS)
    reads = []
    monkeypatch.setattr(detect.pages, "read_page", reads.append)
    data = struct.pack(">B3HBH", 13, 0, 1, 40_000, 0, 40_000) * 100_000
    assert detect.unpack(data, 1 << 30, Settings()) is None
    assert 0 < len(reads) < 100


@pytest.mark.parametrize(
    "field",
    [
        b"1.",
        b".5",
        b"1-2",
        b"1.2.3",
        b"1" * 20,
        b"9007199254740992.0",
        b"\x07ab",
        b"\0abc",
        b"\x061",
        b"x" * 600,
    ],
)
def test_a_malformed_field_is_refused(verdicts, field):
    def page(field):
        return writing.write_pages([512], bytes([10, 1, 0, 0]), field + b"\n", b"", b"")

    assert verdicts(page, b"1.5")
    assert verdicts(page, field) is None
    with pytest.raises(CorruptError):
        page(field)


def test_the_example_in_the_specification():
    example = (ROOT / "docs/format/sqlite.md").read_text("utf-8").split("## Example")[1]
    layouts, rows, start, end = (
        bytes.fromhex(" ".join(re.split("  +", line.strip())[0] for line in block.splitlines()))
        for block in re.findall(r"(?:^    .*\n)+", example, re.M)
    )
    page = writing.write_pages([512], layouts, rows, b"", b"")
    assert page == start + bytes(512 - len(start + end)) + end
    assert page == table([("Ann", 2.5), (None, 300)], page_size=512)[512:]
