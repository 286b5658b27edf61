import array
import errno
import io
import lzma
import os
import random
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip import methods

BLOCK = 20_000
LINES = b"".join(b"line %d\n" % random.Random(n).getrandbits(n % 200) for n in range(6000))
FAST = {"level": 1, "block_size": BLOCK}


@pytest.fixture(scope="module")
def packed():
    """Three frames, of which one is empty."""
    parts = LINES[: 4 * BLOCK], b"", LINES[4 * BLOCK :]
    return b"".join(tdagzip.compress(part, **FAST) for part in parts)


@pytest.fixture
def decoded(monkeypatch):
    """The sizes of the blocks that are decoded."""
    sizes, decode = [], methods.decode
    monkeypatch.setattr(methods, "decode", lambda *given: sizes.append(given[2]) or decode(*given))
    return sizes


class Pipe(io.RawIOBase):
    """Cannot seek, and moves a few bytes at a time."""

    def __init__(self, data=b""):
        self.file = io.BytesIO(data)

    def readinto(self, buffer):
        return self.file.readinto(memoryview(buffer)[:999])

    def write(self, data):
        return self.file.write(data[:999])


SIZES = st.integers(0, 3 * BLOCK)
CALLS = st.one_of(
    st.tuples(st.sampled_from(["read", "readline"]), SIZES | st.just(-1)),
    st.tuples(st.just("seek"), st.integers(0, len(LINES) + 9)),
    st.tuples(st.just("seek"), st.integers(-len(LINES) - 9, BLOCK), st.sampled_from([1, 2])),
    st.tuples(st.just("tell")),
)


@given(calls=st.lists(CALLS, max_size=8), threads=st.sampled_from([1, 3]))
def test_reads_and_seeks_do_what_lzma_does(packed, calls, threads):
    theirs = lzma.open(io.BytesIO(lzma.compress(LINES, preset=0)))  # noqa: SIM115
    source = io.BytesIO(b"other" + packed)
    source.seek(5)
    with theirs, tdagzip.open(source, threads=threads) as ours:
        for name, *arguments in calls:
            assert getattr(ours, name)(*arguments) == getattr(theirs, name)(*arguments)
    assert not source.closed


@pytest.mark.parametrize(("offset", "whence"), [(-1000, 2), (BLOCK + 5, 0), (0, 0)])
def test_a_short_read_anywhere_decodes_one_block(packed, decoded, offset, whence):
    with tdagzip.open(io.BytesIO(packed)) as file:
        file.seek(offset, whence)
        assert decoded == []
        assert file.read(1000) == LINES[offset:][:1000]
    assert len(decoded) == 1


def test_a_pipe_is_read_and_written_in_parts():
    pipe = Pipe()
    with tdagzip.open(pipe, "w", **FAST) as file:
        file.writelines(LINES.splitlines(keepends=True))
        assert file.tell() == len(LINES)
    assert pipe.file.getvalue() == tdagzip.compress(LINES, **FAST)
    with tdagzip.open(Pipe(pipe.file.getvalue())) as file:
        assert not file.seekable()
        assert b"".join(file) == LINES
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


def test_a_reader_gets_each_ended_block_while_the_writer_goes_on():
    reading, writing = os.pipe()
    with (
        open(reading, "rb") as source,
        open(writing, "wb") as target,
        tdagzip.open(target, "w") as writer,
        tdagzip.open(source) as reader,
    ):
        for number in range(5):
            writer.write(b"%d\n" % number)
            writer.end_block()
            assert reader.readline() == b"%d\n" % number


def test_a_visit_to_the_end_does_not_end_the_file_early(packed):
    with tdagzip.open(io.BytesIO(packed)) as file:
        file.read(1)
        file.seek(0, io.SEEK_END)
        assert file.read(1) == b""
        file.seek(1)
        assert file.read() == LINES[1:]


@pytest.mark.parametrize("wrap", [io.BytesIO, Pipe])
@pytest.mark.parametrize("cut", [True, False])
def test_damage_never_looks_like_the_end(packed, wrap, cut):
    place = len(packed) * 3 // 4
    output, cause = [], "truncated" if cut else "damaged block"
    with tdagzip.open(wrap(packed[:place] + (b"" if cut else packed[place + 1 :]))) as file:
        with pytest.raises(tdagzip.CorruptError, match=cause):
            output += file
        for _ in range(2):
            with pytest.raises(tdagzip.CorruptError, match=cause):
                file.read()
    assert len(b"".join(output)) > 4 * BLOCK - 100
    assert LINES.startswith(b"".join(output))


def test_blocks_after_a_damaged_one_can_be_sought(packed):
    with tdagzip.open(io.BytesIO(packed[:99] + b"????" + packed[103:])) as file:
        with pytest.raises(tdagzip.CorruptError, match=r"damaged block: .* bytes 0 to"):
            file.read(1)
        file.seek(BLOCK)
        assert file.read() == LINES[BLOCK:]


def test_the_modes(tmp_path):
    path = tmp_path / "a.tdz"
    with tdagzip.open(path, "xt", encoding="utf-16-le", newline="\r\n") as file:
        file.write("café\n")
    with pytest.raises(FileExistsError):
        tdagzip.open(path, "x")
    with tdagzip.open(os.fsencode(path), "a", preset=0) as file:
        assert file.write(array.array("H", [0x2121])) == 2
        assert (file.name, file.mode) == (os.fsencode(path), "wb")
    with tdagzip.open(str(path), "rt", encoding="utf-16-le") as file:
        assert list(file) == ["café\n", "\u2121"]
    tdagzip.open(path, "w").close()
    assert tdagzip.decompress(path.read_bytes()) == b""


@pytest.mark.parametrize(
    ("mode", "keywords", "error"),
    [
        ("w", {"level": 10}, ValueError),
        ("w", {"levels": 1}, TypeError),
        ("w", {"level": 1, "preset": 1}, TypeError),
        ("w", {"encoding": "utf-8"}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
        ("wbt", {}, ValueError),
        ("w+", {}, ValueError),
    ],
)
def test_a_bad_argument_leaves_the_file_alone(tmp_path, mode, keywords, error):
    (tmp_path / "a").write_bytes(b"kept")
    with pytest.raises(error):
        tdagzip.open(tmp_path / "a", mode, **keywords)
    assert (tmp_path / "a").read_bytes() == b"kept"


def test_the_wrong_direction_and_a_closed_file_are_errors(packed):
    reader, writer = tdagzip.open(io.BytesIO(packed)), tdagzip.open(io.BytesIO(), "w")
    calls = (lambda: reader.write(b"a")), writer.read, (lambda: writer.seek(0))
    for call in calls:
        with pytest.raises(io.UnsupportedOperation):
            call()
    for file in reader, writer, reader, writer:
        file.close()
    for call in *calls, reader.read, writer.tell, writer.flush, lambda: writer.write(b"a"):
        with pytest.raises(ValueError, match="closed file"):
            call()


def test_a_failed_write_leaves_a_frame_that_does_not_pass_for_whole():
    class FullOnce(io.BytesIO):
        def write(self, data):
            self.write = super().write
            raise OSError(errno.ENOSPC, "full")

    target = FullOnce()
    with tdagzip.open(target, "w") as file:
        file.write(b"lost")
        with pytest.raises(OSError, match="full"):
            file.end_block()
        with pytest.raises(ValueError, match="earlier write"):
            file.write(b"more")
    with pytest.raises(tdagzip.TruncatedError):
        tdagzip.decompress(target.getvalue())


def test_threads_that_share_a_file_lose_no_write():
    target = io.BytesIO()
    with tdagzip.open(target, "w", **FAST) as file:
        workers = [
            threading.Thread(target=file.writelines, args=([bytes([n]) * 9999] * 40,))
            for n in range(3)
        ]
        for worker in workers:
            worker.start()
        for worker in workers:
            worker.join()
    data = tdagzip.decompress(target.getvalue())
    assert [data.count(n) for n in range(3)] == [40 * 9999] * 3


def test_limits_hold_for_files(packed):
    for keywords in {"max_output": BLOCK}, {"memlimit": 50_000}:
        with (
            tdagzip.open(io.BytesIO(packed), **keywords) as file,
            pytest.raises(tdagzip.LimitError),
        ):
            file.read()


@pytest.mark.parametrize("encoding", ["utf-16", "UTF32", "utf-8-sig"])
@pytest.mark.parametrize("first", ["wt", "at"])
def test_text_has_one_byte_order_mark_at_its_start(tmp_path, encoding, first):
    for mode in first, "at":
        with tdagzip.open(tmp_path / "a", mode, encoding=encoding) as file:
            file.write("café")
    assert tdagzip.decompress((tmp_path / "a").read_bytes()) == "cafécafé".encode(encoding)


def test_text_returns_to_where_it_told(packed):
    with tdagzip.open(io.BytesIO(packed), "rt", encoding="utf-8") as file:
        places = [(file.tell(), file.readline()) for _ in range(LINES.count(b"\n"))]
        assert "".join(line for _, line in places).encode() == LINES
        for place, line in places[::-500]:
            file.seek(place)
            assert file.readline() == line
