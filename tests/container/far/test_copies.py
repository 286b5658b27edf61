import io
import re
import zlib
from pathlib import Path

import pytest

import tdagzip
from tdagzip import CorruptError, LimitError, UnsupportedError
from tdagzip.coders.varint import pack_numbers
from tdagzip.container import markers
from tdagzip.container.far.base import Base
from tdagzip.container.far.parts import Part, Parts
from tdagzip.methods import in_context
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.tree.payload import seal
from tdagzip.models.mix.recipe import Context, Recipe

FIRST = bytes(range(100))
SOURCES = [1, zlib.crc32(FIRST)]


def one_block(parts, size, base=None):
    payload = parts.pack()
    header = markers.BlockHeader(markers.FAR, 0, size, len(payload), 0)
    start = markers.frame_header(markers.Frame(1 << 20, base)) + markers.block_header(header)
    return start + payload + markers.end_mark(markers.Tally().add(header))


def stored(data):
    return Part.of(data, 0, data)


def read_end(packed, **options):
    with tdagzip.open(io.BytesIO(packed), **options) as file:
        file.seek(150)
        return file.read(10)


def test_a_copy_may_reach_the_windows_very_edge(forge):
    packed = forge(FIRST * 2, 100, (100, b"", [*SOURCES, 0, 100, 200]), window=100)
    assert tdagzip.decompress(packed) == FIRST * 2
    assert read_end(packed) == FIRST[50:60]


@pytest.mark.parametrize("read", [tdagzip.decompress, read_end])
@pytest.mark.parametrize(
    ("literals", "copies", "window", "cause"),
    [
        (b"", [0, 100, 200], 99, "outside the window"),
        (b"", [0, 100, 200], 0, "outside the window"),
        (b"", [0, 100, 202], 1000, "outside the window"),  # Before the frame's start.
        (b"", [0, 100, 198], 1000, "outside the window"),  # Over its own start.
        (b"", [0, 100, 0], 1000, "outside the window"),
        (b"", [0, 100, 1], 1000, "outside the window"),  # Ahead.
        (b"", [0, 101, 200], 1000, "a copy's length"),
        (b"", [0, 15, 200, 0, 85, 0], 1000, "a copy's length"),
        (b"a", [2, 99, 200], 1000, "a count of literals"),
        (b"", [0, 99, 200], 1000, "do not add up"),
        (b"", [0, 100], 1000, "ends"),
    ],
)
def test_a_copy_that_breaks_a_rule_is_damage(forge, read, literals, copies, window, cause):
    packed = forge(FIRST * 2, 100, (100, literals, SOURCES + copies), window=window)
    with pytest.raises(CorruptError, match=f"damaged block: .*{cause}.*bytes 100 to 199"):
        read(packed)


def test_a_copy_cannot_reach_into_the_frame_before(forge):
    packed = forge(FIRST, 100) + forge(FIRST, (100, b"", [0, 0, 100, 200]))
    with pytest.raises(CorruptError, match="outside the window"):
        tdagzip.decompress(packed)


@pytest.mark.parametrize("distance", [99, 101])
def test_a_copy_from_the_base_must_lie_inside_it(forge, distance):
    def patch(distance):
        return forge(FIRST, (100, b"", [0, 0, 100, 2 * distance]), base=Base.of(FIRST).id)

    assert tdagzip.decompress(patch(100), patch_from=FIRST) == FIRST
    with pytest.raises(CorruptError, match="outside the window"):
        tdagzip.decompress(patch(distance), patch_from=FIRST)


def test_a_copy_of_the_wrong_bytes_fails_the_blocks_checksum(forge):
    with pytest.raises(CorruptError, match="checksum mismatch"):
        tdagzip.decompress(forge(FIRST * 2, 100, (99, b"", [*SOURCES, 0, 99, 198])))


@pytest.mark.parametrize(
    ("copies", "literals", "error", "cause"),
    [
        (stored(b"\0"), Part(5, 100, 0, b"a"), CorruptError, "cannot use a prior"),
        (stored(b"\0"), Part(7, 100, 0, b"a"), UnsupportedError, "method 7"),
        (stored(b"\0"), Part(16, 100, 0, b"a"), CorruptError, "only a patch"),
        (stored(b"\0"), Part(0, 101, 0, b"a"), CorruptError, "size is out of range"),
        (stored(b"\0"), Part(6, 0, 0, b"a"), CorruptError, "size is out of range"),
        (Part(16, 1, 0, b"a"), stored(b""), CorruptError, "cannot have a context"),
    ],
)
def test_a_part_that_breaks_a_rule_is_refused(copies, literals, error, cause):
    with pytest.raises(error, match=cause):
        tdagzip.decompress(one_block(Parts(copies, literals), 100))


@pytest.mark.parametrize(("length", "cursors", "cause"), [(99, 1, "length"), (100, 2, "cursor")])
def test_literals_in_context_are_held_to_their_rules(length, cursors, cause):
    code = seal(pack_numbers([length]) + MixModel(Recipe((Context(),), cursors=cursors)).pack())
    parts = Parts(stored(b"\0"), Part(in_context.ID, 300, 0, code))
    with pytest.raises(CorruptError, match=cause):
        tdagzip.decompress(one_block(parts, 300, Base.of(FIRST).id), patch_from=FIRST)


@pytest.mark.parametrize("method", [15, in_context.ID])
def test_bad_literals_do_not_let_the_copies_past_the_memory_limit(method, monkeypatch):
    monkeypatch.delattr(Part, "decode")
    parts = Parts(Part(6, 1 << 20, 0, b"\x0c" * 9), Part(method, 1, 0, b""))
    packed = one_block(parts, 1 << 20, Base.of(FIRST).id)
    with pytest.raises(LimitError, match="of memory"):
        tdagzip.decompress(packed, memory_limit=3 << 20, patch_from=FIRST)


def test_the_example_in_the_specification_is_what_we_read(forge):
    text = (Path(__file__).parents[3] / "docs/format/far-repeats.md").read_text()
    rows = re.findall(r"^    ((?:[0-9a-f]{2}\s)+)", text.partition("## Example")[2], re.MULTILINE)
    data = b"0123456789abcdefghij" * 3 + b"!"
    packed = forge(data, (61, data[40:], [0, 20, 20, 40, 0, 20, 0]))
    assert tdagzip.decompress(packed) == data
    assert len(rows) == 7
    assert bytes.fromhex("".join(rows)) in packed
