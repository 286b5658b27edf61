"""What `list -v` says of the kinds of data in a file."""

import json
import random
import shutil
from pathlib import Path

import pytest

import tdagzip
from tdagzip.cli.titles import title_of
from tdagzip.coders.varint import pack_numbers
from tdagzip.container import markers
from tdagzip.formats import FORMATS
from tdagzip.methods import TREE
from tdagzip.methods.tree.payload import seal

GOLDEN = Path(__file__).parents[2] / "golden"


@pytest.fixture(scope="module")
def original(prose):
    return prose[:120_000] + random.Random(1).randbytes(60_000) + prose[:120_000]


@pytest.fixture
def mixed(original):
    Path("mixed.tdz").write_bytes(tdagzip.compress(original, level=3))
    return "mixed.tdz"


@pytest.fixture
def kinds_in(run):
    """Each kind's compressed and original bytes, from JSON. They must add up to the file's."""

    def kinds_in(name):
        (record,) = json.loads(run("list", "-v", "--json", name))
        rows = {
            row["kind"]: (row["compressed_bytes"], row["original_bytes"])
            for row in record["contents"]
        }
        sums = tuple(map(sum, zip(*rows.values(), strict=True)))
        assert sums == (Path(name).stat().st_size, record["original_bytes"])
        return rows

    return kinds_in


def test_each_kind_is_listed_with_its_sizes_and_the_largest_comes_first(kinds_in, mixed, original):
    rows = kinds_in(mixed)
    assert set(rows) == {"text", "repeats", "noise", "headers"}
    sizes = [size for _, size in rows.values()]
    assert (sum(sizes), sizes) == (len(original), sorted(sizes, reverse=True))
    assert rows["repeats"][0] < 20 and rows["repeats"][1] == 120_000
    assert rows["noise"][0] == rows["noise"][1] > 50_000
    assert rows["text"][0] < rows["text"][1] / 4
    assert 0 < rows["headers"][0] < 300 and rows["headers"][1] == 0


def test_the_table_has_the_same_rows_under_each_file_and_under_the_total(run, kinds_in, mixed):
    rows = kinds_in(mixed)
    table = run("list", "-v", mixed, mixed).decode().splitlines()
    _, *lines = (line.split(maxsplit=7) for line in table)
    titles = list(map(title_of, rows))
    assert [line[-1] for line in lines] == [mixed, *titles, mixed, *titles, "(total)", *titles]
    assert {len(line) for line in lines} == {8}
    numbers = [(int(line[0]), int(line[1])) for line in lines]
    assert numbers[1:5] == numbers[6:10] == list(rows.values())
    assert numbers[10:] == [(2 * packed, 2 * size) for packed, size in numbers[:5]]


def test_kinds_have_titles_in_a_user_s_words(run, mixed):
    (record,) = json.loads(run("list", "-v", "--json", mixed))
    titles = {row["kind"]: row["title"] for row in record["contents"]}
    assert (titles["noise"], titles["text"]) == ("compressed or random data", "text")


def test_each_format_that_is_listed_by_its_own_name_has_a_title():
    assert [row.name for row in FORMATS if not row.title and not row.kind] == []


def test_data_that_lies_beside_unwind_tables_is_not_listed_as_them(kinds_in):
    rows = kinds_in(shutil.copy(GOLDEN / "tree-arm64.tdz", "."))
    assert "tables" in rows and not {"unwind", "columns"} & set(rows)


def test_without_the_flag_no_kinds_are_listed(run, mixed):
    assert len(run("list", mixed).splitlines()) == 2
    assert "contents" not in json.loads(run("list", "--json", mixed))[0]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("mix-9-mixed", "x86"),
        ("mix-1-sound", "samples"),
        ("alz-huffman", "alz/huffman"),
        ("prior-blocks", "prior"),
        ("stored", "stored"),
        ("frames", "text"),
        ("empty", "headers"),
    ],
)
def test_the_first_release_s_files_add_up_too(kinds_in, name, kind):
    assert kind in kinds_in(shutil.copy(GOLDEN / f"{name}.tdz", "."))


def test_a_block_from_a_later_release_is_listed_as_unsupported(kinds_in):
    packed = seal(pack_numbers([999]))
    header = markers.BlockHeader(TREE, 0, 500, len(packed), 0)
    start = markers.frame_header() + markers.block_header(header)
    Path("later.tdz").write_bytes(start + packed + markers.end_mark(markers.Tally().add(header)))
    assert kinds_in("later.tdz")["unsupported"] == (len(packed), 500)
