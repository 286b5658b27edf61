import gzip
import io
import random
import tarfile

import pytest

import tdagzip
from tdagzip.encoder import segments, texts
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.settings import Settings
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.models.mix.recipe import FIELD


def table(count, separator=b",", end=b"\n"):
    """Two counters, and a word that comes twice: cheap only for a model of fields."""
    chance = random.Random(1)
    words = (
        bytes(chance.choices(b"abcdefghijklmnop", k=chance.randint(3, 9))) for _ in range(count)
    )
    rows = (
        separator.join(
            [b"%d" % (7 * n), word, b'"a%s b"' % separator, b"%d" % (10**9 + 61 * n), word]
        )
        for n, word in enumerate(words)
    )
    return b"Stock, by item" + end + end.join(rows)


def reads(count, plus=b"+", end=b"\n"):
    chance = random.Random(2)
    lines = []
    for n in range(count):
        bases, qualities = (bytes(chance.choices(one, k=100)) for one in (b"ACGT", b"@+ACG"))
        lines += b"@read:%d" % n, bases, plus, qualities
    return end.join(lines) + end


def sizes_by_kind(data):
    sizes = dict.fromkeys(Kind, 0)
    for start, end, route in segments.divide(data, Settings()):
        sizes[route.type.kind] += end - start
    assert sum(sizes.values()) == len(data)
    return sizes


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("separator", [b",", b"\t", b";", b"|", b" "])
def test_a_table_costs_little_more_than_its_new_words(separator, end):
    data = table(2000, separator, end)
    packed = tdagzip.compress(data)
    assert tdagzip.decompress(packed) == data
    assert len(packed) < 2000 * 4.2  # A word has 3.35 bytes of information.
    assert len(tdagzip.compress(data, level=3)) > 2000 * 6


def test_a_table_gains_inside_gzip():
    assert len(tdagzip.compress(gzip.compress(table(2000)))) < 2000 * 4.3


def test_a_table_in_a_tar_of_prose_has_its_own_stream(prose):
    members = {"book.txt": (prose * 99)[:700_000], "stock.csv": table(16_000)}
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    sizes = sizes_by_kind(output.getvalue())
    assert sizes[Kind.LINES] == pytest.approx(len(members["stock.csv"]), abs=60_000)
    assert sizes[Kind.PROSE] == pytest.approx(700_000, abs=60_000)


def test_a_transcript_that_passes_for_source_code_gets_fields_by_trial():
    names = [b"test_%s()" % line.split(b",")[1] for line in table(9000).splitlines()[1:]]
    data = b"".join(b"running %s;\npassed %s;\n" % (name, name[5:]) for name in names)
    assert sizes_by_kind(data)[Kind.SOURCE] == len(data)
    assert FIELD in model_for(Stream(StreamType(Kind.SOURCE), data), 6).recipe.facts


def test_a_table_of_words_is_told_by_its_separators(prose):
    words = iter(prose.split() * 9)
    data = b"\n".join(b";".join(next(words) for _ in range(4)) for _ in range(500))
    assert sizes_by_kind(data)[Kind.LINES] == len(data)


@pytest.mark.parametrize(("plus", "end"), [(b"+", b"\n"), (b"+", b"\r\n"), (b"+again", b"\n")])
def test_fastq_is_cut_into_names_bases_and_qualities(plus, end):
    data = reads(300, plus, end)
    sizes, line = sizes_by_kind(data), 100 + len(end)
    assert sizes[Kind.DNA] == 300 * line
    assert sizes[Kind.QUALITIES] == 300 * (line + (plus == b"+") * (1 + len(end)))
    assert tdagzip.decompress(tdagzip.compress(data)) == data


def test_fastq_that_is_cut_anywhere_is_still_covered():
    data = reads(3)
    for start in range(0, 300, 7):
        parts = list(texts.parts_of_reads(data, start, len(data) - start))
        assert all(first < last for first, last, _ in parts)
        assert (
            b"".join(data[first:last] for first, last, _ in parts)
            == data[start : len(data) - start]
        )
