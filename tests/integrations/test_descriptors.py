"""Libraries that go round `read` and `write` get the right bytes, or an error."""

import io
import os
import sys

import pytest

import tdagzip

linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has O_PATH")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.tdz"


@pytest.mark.parametrize("kind", ["BMP", "JPEG", "PPM", "PNG"])
def test_pillow_saves_the_right_bytes(path, kind):
    image, plain = pytest.importorskip("PIL.Image").radial_gradient("L"), io.BytesIO()
    image.save(plain, kind)
    with tdagzip.open(path, "wb", level=1) as file:
        image.save(file, kind)
    assert tdagzip.decompress(path.read_bytes()) == plain.getvalue()


def test_pillow_opens_what_libtiff_would_read_by_descriptor(path):
    pillow = pytest.importorskip("PIL.Image")
    image, plain = pillow.radial_gradient("L"), io.BytesIO()
    image.save(plain, "TIFF", compression="tiff_lzw")
    path.write_bytes(tdagzip.compress(plain.getvalue(), level=1))
    with tdagzip.open(path) as file:
        assert pillow.open(file).tobytes() == image.tobytes()


def test_numpy_saves_and_loads_but_its_raw_calls_fail(path):
    numpy = pytest.importorskip("numpy")
    array = numpy.arange(1000)
    with tdagzip.open(path, "wb") as file:
        numpy.save(file, array)
    with tdagzip.open(path) as file:
        assert numpy.array_equal(numpy.load(file), array)
    with tdagzip.open(path) as file, pytest.raises(OSError, match=r"descriptor|position|open"):
        numpy.fromfile(file, "u1")
    file = tdagzip.open(path, "wb")
    with pytest.raises(io.UnsupportedOperation, match="cannot seek"):
        array.tofile(file)
    with pytest.raises(OSError, match="past the compressor"):
        file.close()


@pytest.mark.parametrize("mode", ["wb", "ab", "wt"])
def test_a_write_to_the_descriptor_is_an_error(path, mode):
    with pytest.raises(OSError, match="past the compressor"), tdagzip.open(path, mode) as file:
        os.write(file.fileno(), b"raw")


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_a_writer_can_be_synced_and_described(path, mode):
    with tdagzip.open(path, mode) as file:
        for _ in range(3):
            file.write(b"line\n")
            file.end_block()
            os.fsync(file.fileno())
            assert os.fstat(file.fileno()).st_size == path.stat().st_size > 0
    assert tdagzip.decompress(path.read_bytes()) == b"line\n" * 3


@linux
@pytest.mark.parametrize("mode", ["rb", "rt"])
def test_a_readers_descriptor_can_be_described_but_not_read(path, mode):
    path.write_bytes(tdagzip.compress(b"text"))
    with tdagzip.open(path, mode) as file:
        fd = file.fileno()
        assert os.path.samestat(os.fstat(fd), path.stat())
        with pytest.raises(OSError, match="Bad file descriptor"):
            os.read(fd, 1)
        assert len(file.read()) == 4
    with pytest.raises(OSError, match="Bad file descriptor"):
        os.fstat(fd)


def test_a_pipe_has_no_descriptor_to_lend():
    ends = os.pipe()
    with (
        open(ends[0], "rb"),
        open(ends[1], "wb") as pipe,
        tdagzip.open(pipe, "wb") as file,
        pytest.raises(io.UnsupportedOperation, match="no descriptor"),
    ):
        file.fileno()
