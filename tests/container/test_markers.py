import re
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip import CorruptError, UnsupportedError
from tdagzip.coders.varint import pack_numbers
from tdagzip.container import markers
from tdagzip.container.fields import check
from tdagzip.container.markers import MAX_BLOCK_SIZE, MAX_BRIEF_SIZE, BlockHeader, Tally

checksums = st.integers(0, 2**32 - 1)
offsets = st.just(0) | st.integers(0, 2**63 - 1)


@given(st.integers(0, 15), offsets, st.integers(1, MAX_BLOCK_SIZE), st.floats(0, 1), checksums)
def test_a_block_header_reads_back(method, offset, size, ratio, checksum):
    header = BlockHeader(method, offset, size, int(size * ratio), checksum, b"abcd" * (method == 5))
    data = markers.block_header(header)
    assert len(data) <= markers.MAX_MARKER_LENGTH
    assert markers.read_block_header(data + b"payload") == (len(data), header)


@given(
    st.sampled_from([0, 64 << 20, 256 << 20, markers.MAX_WINDOW]) | st.integers(0, 2**40),
    st.none() | st.builds(markers.BaseId, offsets, st.binary(min_size=16, max_size=16)),
)
def test_a_frame_header_reads_back(window, base):
    data = markers.frame_header(frame := markers.Frame(window, base))
    assert len(data) <= markers.MAX_MARKER_LENGTH
    assert markers.read_frame_header(data + b"block") == (len(data), frame)


def test_an_impossible_window_is_refused_despite_a_good_check():
    with pytest.raises(CorruptError, match="impossible window"):
        markers.read_frame_header(markers.frame_header(markers.Frame(markers.MAX_WINDOW + 1)))


@given(offsets, checksums)
def test_an_end_mark_reads_back(total, digest):
    data = markers.end_mark(Tally(total, digest))
    assert markers.read_end_mark(data, digest) == (len(data), (total, digest))


def test_a_100_byte_input_leaves_one_of_20_bytes_for_a_recipe():
    header = BlockHeader(1, 0, 100, 60, 0)
    parts = markers.frame_header(), markers.block_header(header), markers.end_mark(Tally(100))
    assert sum(map(len, parts)) == 19


def test_the_example_in_the_specification_is_what_we_write():
    text = (Path(__file__).parents[2] / "docs/format/container.md").read_text()
    example = text.partition("## Example")[2]
    frame = bytes.fromhex(" ".join(re.findall(r"^    ((?:[0-9a-f]{2} )+)", example, re.MULTILINE)))
    assert tdagzip.compress(b"a") == frame
    assert zlib.crc32(b"a").to_bytes(4, "little") in frame


@pytest.mark.parametrize(
    ("start", "size", "saving", "width"),
    [
        (b"\xa0\x00", 0, 0, 4),
        (b"\xa0\x00", MAX_BLOCK_SIZE + 1, 0, 4),
        (b"\xa0\x00", 5, 6, 4),
        (b"\x90", MAX_BRIEF_SIZE + 1, 0, 2),
    ],
)
def test_an_impossible_size_is_refused_despite_a_good_check(start, size, saving, width):
    body = start + pack_numbers([size, saving]) + bytes(4)
    with pytest.raises(CorruptError, match="impossible size"):
        markers.read_block_header(body + check(body, width))


@pytest.mark.parametrize("number", [b"\x81\x00", b"\xff" * 9 + b"\x01"])
def test_a_padded_or_overlong_number_is_refused(number):
    with pytest.raises(CorruptError, match="malformed number"):
        markers.read_block_header(b"\xa0" + number + bytes(20))


@pytest.mark.parametrize(
    ("ending", "error", "cause"),
    [
        (b"\xe0\x1f", UnsupportedError, "format version 14"),
        (b"\x18\xe7", UnsupportedError, "flags 0x8"),
        (b"\x20\xef", CorruptError, "damaged frame header"),
    ],
)
def test_a_newer_frame_is_told_from_a_damaged_one(ending, error, cause):
    with pytest.raises(error, match=cause):
        markers.read_frame_header(markers.MAGIC + ending)
