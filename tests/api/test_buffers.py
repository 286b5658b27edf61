"""Buffers, integers and file objects as other libraries make them."""

import io
import mmap
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import tdagzip


@pytest.fixture(scope="module")
def packed(prose):
    return tdagzip.compress(prose, level=1, block_size=100_000)


# `feed` searches 17 MB of foreign input for parity before it gives up.
@pytest.mark.parametrize("length", [40, 18_000_000])
@pytest.mark.parametrize(
    "call",
    [
        tdagzip.decompress,
        lambda data: tdagzip.Decompressor().decompress(data),
        lambda data: list(tdagzip.Decompressor().feed(data)),
        tdagzip.Prior,
    ],
)
def test_bad_data_in_a_map_gives_our_error_and_lets_it_close(length, call):
    with pytest.raises(tdagzip.TdagzipError), mmap.mmap(-1, length) as mapped:
        call(mapped)
    assert mapped.closed


def test_a_failed_write_lets_a_map_close():
    class Full(io.RawIOBase):
        def write(self, data):
            raise OSError("full")

    file = tdagzip.open(Full(), "wb", block_size=1000)
    with pytest.raises(OSError, match="full"), mmap.mmap(-1, 700_000) as mapped:
        file.write(mapped)
    assert mapped.closed


@pytest.mark.parametrize("kind", ["M8[s]", "m8[ns]", [("when", "M8[D]"), ("n", "i2")]])
def test_arrays_of_times_are_buffers(kind):
    numpy = pytest.importorskip("numpy")
    whole = numpy.arange(90_000).astype(kind)
    for array in whole, whole[:999:3]:
        assert tdagzip.decompress(tdagzip.compress(array, level=1)) == array.tobytes()
        with tdagzip.open(io.BytesIO(), "wb", level=1) as file:
            assert file.write(array) == array.nbytes


def test_numpy_s_integers_are_integers():
    numpy = pytest.importorskip("numpy")
    plain = {"preset": 3, "threads": 1, "block_size": 500, "window": 9000}
    theirs = {name: numpy.int16(value) for name, value in plain.items()}
    packed = tdagzip.compress(b"to be " * 500, **theirs)
    assert packed == tdagzip.compress(b"to be " * 500, **plain)
    assert tdagzip.decompress(packed, max_output=numpy.uint64(3000), memlimit=numpy.int32(10**9))
    assert tdagzip.train([b"to be"], max_size=numpy.int8(99)) == tdagzip.train([b"to be"])
    with pytest.raises(TypeError, match="level must be an integer, not float64"):
        tdagzip.compress(b"", level=numpy.float64(3))


@pytest.mark.parametrize("name", ["numcodecs.Tdagzip", "zarr.TdagzipCodec"])
def test_a_codec_keeps_a_plain_level(name):
    library, codec = name.split(".")
    numpy = pytest.importorskip("numpy")
    pytest.importorskip(library)
    made = getattr(pytest.importorskip(f"tdagzip.integrations.{library}"), codec)(numpy.int64(3))
    assert (type(made.level), made.level) == (int, 3)


class Boaster(io.BytesIO):
    """Says that it can seek."""

    seeks = 0

    def seek(self, *_):
        self.seeks += 1
        raise ValueError("cannot seek")


def test_reading_straight_on_never_seeks(packed, prose):
    with tdagzip.open(source := Boaster(packed), "rt", encoding="ascii") as file:
        assert file.read(5) + file.read(250_000) + file.read() == prose.decode()
    assert source.seeks == 0


def test_such_a_file_can_be_skipped_through_but_not_gone_back_in(packed, prose):
    with tdagzip.open(Boaster(packed)) as file:
        assert (file.seek(450_000), file.read(9)) == (450_000, prose[450_000:450_009])
        with pytest.raises(io.UnsupportedOperation, match="not seekable"):
            file.seek(0)
        assert (file.seek(10**6), file.read()) == (len(prose), b"")


def test_a_member_of_a_streamed_tar_is_read(packed, prose):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        member = tarfile.TarInfo("a.tdz")
        member.size = len(packed)
        archive.addfile(member, io.BytesIO(packed))
    with tarfile.open(fileobj=io.BytesIO(buffer.getvalue()), mode="r|") as archive:
        file = tdagzip.open(archive.extractfile(archive.next()), "rt", encoding="ascii")
        assert file.read() == prose.decode()


def test_a_download_of_unknown_length_is_read(packed, prose):
    pytest.importorskip("aiohttp")
    fsspec = pytest.importorskip("fsspec")

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_response(200)
            self.end_headers()

        def do_GET(self):
            self.do_HEAD()
            self.wfile.write(packed)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            with fsspec.open(f"http://127.0.0.1:{server.server_port}/a.tdz") as download:
                assert tdagzip.open(download).read() == prose
        finally:
            server.shutdown()


def test_a_prior_s_model_counts_towards_the_memory_limit(prose):
    prior = tdagzip.train([prose[:50_000]])
    packed = tdagzip.compress(prose[-300:], prior=prior)
    with pytest.raises(tdagzip.LimitError, match="needs"):
        tdagzip.decompress(packed, prior=prior, memory_limit=1 << 20)
    assert tdagzip.decompress(packed, prior=prior, memory_limit=1 << 28) == prose[-300:]
