import errno
import random
import resource
import signal
import tempfile
import tracemalloc
from contextlib import contextmanager

import pytest

import tdagzip
from tdagzip.container.far import window as windows
from tdagzip.container.far.window import ScratchError, Window

OPTIONS = {"level": 1, "block_size": 20_000, "window": 150_000}


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The temporary folder, to which nearly all of any window now moves."""
    monkeypatch.setattr(windows, "MOST_IN_MEMORY", 5000)
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return tmp_path


@contextmanager
def files_of_at_most(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("room", [0, 9000, 1 << 20])
@pytest.mark.parametrize("length", [1, 5000, 30_001])
def test_a_window_gives_back_its_last_bytes_as_its_file_comes_round(length, room):
    chance, data = random.Random(length), b""
    window = Window(length, lambda _: room)
    for _ in range(60):
        window.append(piece := chance.randbytes(chance.choice([1, 300, 4096, 12_000])))
        data += piece
        assert window.held <= min(room, length + 16_096)
        assert window.read(window.start, min(length, len(data))) == data[-length:]
        position = chance.randrange(window.start, window.end)
        first, found = window.piece_at(position)
        assert first <= position < first + len(found)
        assert data.startswith(found, first)


def test_the_file_is_no_longer_than_the_window(scratch, versions):
    data = b"".join(versions(100_000, 6))
    packed = tdagzip.compress(data, **OPTIONS)
    with files_of_at_most(OPTIONS["window"]):
        restored = tdagzip.decompress(packed)
    assert restored == data


def test_a_window_on_disk_gives_the_same_bytes_and_has_no_name(versions, request):
    data = b"".join(versions(100_000, 16))
    packed = tdagzip.compress(data, **OPTIONS)
    assert len(packed) < 150_000
    folder, compressor = request.getfixturevalue("scratch"), tdagzip.Compressor(**OPTIONS)
    output = compressor.compress(data)
    assert list(folder.iterdir()) == []
    assert output + compressor.flush() == packed
    assert tdagzip.decompress(packed) == data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fault", ["full", "missing"])
@pytest.mark.parametrize("way", ["compress", "decompress"])
def test_a_failing_temporary_folder_is_named_and_the_stream_stops(
    scratch, versions, monkeypatch, way, fault
):
    data = b"".join(versions(100_000, 3))
    packed = tdagzip.compress(data, **OPTIONS)
    folder = scratch if fault == "full" else scratch / "absent"
    monkeypatch.setenv("TMPDIR", str(folder))
    stream = tdagzip.Compressor(**OPTIONS) if way == "compress" else tdagzip.Decompressor()
    with files_of_at_most(50_000), pytest.raises(ScratchError) as caught:
        getattr(stream, way)(data if way == "compress" else packed)
    assert f"temporary file in {folder}: " in str(caught.value)
    assert caught.value.errno == (errno.EFBIG if fault == "full" else errno.ENOENT)
    with pytest.raises(ValueError, match="ended or failed"):
        list(stream.finish())
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("threads", [1, 3])
def test_the_memory_limit_covers_the_window(threads):
    data = random.Random(1).randbytes(12 << 20) * 2
    packed = memoryview(tdagzip.compress(data, level=1, block_size=1 << 18, window=1 << 30))

    def peak(**limit):
        decompressor, size = tdagzip.Decompressor(threads=threads, **limit), 0
        tracemalloc.start()
        try:
            # The copies make one long block, which would hide the window's share.
            for start in range(0, len(packed) * 9 // 10, 1 << 16):
                size += sum(map(len, decompressor.feed(packed[start : start + (1 << 16)])))
            assert size > 8 << 20
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(memory_limit=4 << 20) < 5 << 20 < 8 << 20 < peak()
