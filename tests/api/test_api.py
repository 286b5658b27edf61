import array
import random
import subprocess
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip import _native
from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip._api.pipeline import INLINE_BYTES
from tdagzip.container.markers import MAX_BRIEF_SIZE

BOUNDARIES = (1, 128, MAX_BRIEF_SIZE, INLINE_BYTES, CHUNK_SIZE)
EDGES = [edge + step for edge in BOUNDARIES for step in (-1, 0, 1)]

needs_extension = pytest.mark.skipif(_native.kernel() == "python", reason="too slow without C")


@given(st.binary(max_size=500))
def test_any_bytes_round_trip(data):
    assert tdagzip.decompress(tdagzip.compress(data)) == data


@pytest.mark.parametrize("size", EDGES)
def test_sizes_around_each_boundary_round_trip(prose, size):
    assert tdagzip.decompress(tdagzip.compress(prose[:size])) == prose[:size]


@pytest.mark.parametrize("size", [*EDGES, 1 << 21])
def test_random_bytes_barely_grow(size):
    data = random.Random(size).randbytes(size)
    packed = tdagzip.compress(data)
    assert len(packed) <= size * 1.0001 + 32
    assert tdagzip.decompress(packed) == data


@pytest.mark.parametrize(
    "buffer",
    [
        bytearray(b"mutable"),
        array.array("I", range(50)),
        memoryview(b"every other byte")[::2],
        memoryview(bytes(range(12))).cast("B", (3, 4)),
    ],
)
def test_any_buffer_is_taken_as_its_bytes(buffer):
    assert tdagzip.decompress(bytearray(tdagzip.compress(buffer))) == bytes(buffer)


def test_text_is_refused():
    with pytest.raises(TypeError, match="bytes-like"):
        tdagzip.compress("")


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("level", 0, ValueError),
        ("level", 10, ValueError),
        ("level", "9", TypeError),
        ("threads", -1, ValueError),
    ],
)
def test_a_bad_option_is_named(name, value, error):
    with pytest.raises(error, match=f"{name} must be"):
        tdagzip.compress(b"", **{name: value})


def test_concatenated_frames_decode_to_all_their_bytes():
    parts = [b"one", b"", b"two"]
    assert tdagzip.decompress(b"".join(map(tdagzip.compress, parts))) == b"onetwo"


def test_compression_works_while_python_is_exiting():
    script = (
        "import atexit, tdagzip\n"
        "data = bytes(300_000)\n"
        "atexit.register(lambda: print(tdagzip.decompress(tdagzip.compress(data)) == data))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"


@needs_extension
@pytest.mark.parametrize("corpus", ["calgary", "canterbury", "silesia"])
def test_the_start_of_each_public_file_comes_back(shared_data, corpus):
    paths, size = sorted((shared_data / corpus).iterdir()), 1 << 18
    assert paths
    for path in paths:
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive, archive.open(archive.namelist()[0]) as member:
                data = member.read(size)
        else:
            data = path.read_bytes()[:size]
        assert tdagzip.decompress(tdagzip.compress(data)) == data, path
