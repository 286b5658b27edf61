import bz2
import gzip
import lzma
import struct
import sys
import zlib
from importlib import import_module
from importlib.util import find_spec

import pytest

import tdagzip
from tdagzip._api.buffers import CHUNK_SIZE, through
from tdagzip._api.unpacking import Unpacker

ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
TEXT = b"one line, and then another line\n" * 5


@pytest.fixture
def zstd(needs):
    needs(ZSTD, found=bool(find_spec(ZSTD.partition(".")[0]) and find_spec(ZSTD)))
    return import_module(ZSTD)


@pytest.fixture(params=["gzip", "bzip2", "xz", "zstd"])
def pack(request):
    if request.param == "zstd":
        zstd = request.getfixturevalue("zstd")
        checked = {zstd.CompressionParameter.checksum_flag: 1}
        return lambda data: zstd.compress(data, options=checked)
    return {"gzip": gzip, "bzip2": bz2, "xz": lzma}[request.param].compress


def unpack(data, step=4096, **keywords):
    chunks = (data[start : start + step] for start in range(0, len(data), step))
    return b"".join(through(Unpacker(**keywords), chunks))


def skippable(payload, kind=7):
    return struct.pack("<II", 0x184D2A50 + kind, len(payload)) + payload


@pytest.mark.parametrize("step", [1, 7, 4096])
def test_every_stream_is_read(pack, step):
    assert unpack(pack(TEXT) + pack(b"") + pack(b"x") + pack(b""), step) == TEXT + b"x"
    assert unpack(pack(b""), step) == b""


@pytest.mark.parametrize("size", [8 * CHUNK_SIZE, 8 * CHUNK_SIZE + 1])
def test_output_comes_in_bounded_pieces(pack, size):
    pieces = list(through(Unpacker(), [pack(bytes(size)) + pack(b"end")]))
    assert max(map(len, pieces)) <= CHUNK_SIZE
    assert b"".join(pieces) == bytes(size) + b"end"


def test_any_cut_inside_a_stream_is_an_error(pack):
    one = pack(TEXT)
    for length in {*range(2 * len(one))} - {len(one)}:
        with pytest.raises((tdagzip.CorruptError, tdagzip.ForeignError)):
            unpack((one + one)[:length])


def test_no_changed_byte_of_a_later_stream_changes_the_contents(pack):
    one, refused = pack(TEXT), 0
    for place in range(len(one)):
        try:
            found = unpack(one + one[:place] + bytes([one[place] ^ 4]) + one[place + 1 :])
        except tdagzip.CorruptError:
            refused += 1
        else:  # Such as gzip's time.
            assert found == 2 * TEXT
    assert refused > len(one) // 2


@pytest.mark.parametrize("garbage", [b"\n", b"trailing words " * 9, bytes(8) + b"x"])
def test_trailing_garbage_is_an_error(pack, garbage):
    with pytest.raises(tdagzip.CorruptError, match="garbage"):
        unpack(pack(TEXT) + garbage)


def test_a_stream_of_another_format_is_garbage():
    with pytest.raises(tdagzip.CorruptError, match="follows the xz data"):
        unpack(lzma.compress(TEXT) + gzip.compress(TEXT))


@pytest.mark.parametrize("step", [1, 4096])
def test_xz_may_be_padded_in_fours(step):
    one = lzma.compress(TEXT)
    assert unpack(one + bytes(8) + one + bytes(4), step) == 2 * TEXT
    for padded in one + bytes(3), one + bytes(2) + one + bytes(2):
        with pytest.raises(tdagzip.CorruptError, match="stray zero"):
            unpack(padded, step)


def test_zeros_may_end_gzip_but_not_part_its_members():
    one, counts = gzip.compress(TEXT), []
    assert unpack(one + bytes(9000), on_padding=counts.append) == TEXT
    assert counts == [9000]
    for padded in one + bytes(512) + one, bz2.compress(TEXT) + bytes(512):
        with pytest.raises(tdagzip.CorruptError, match="512 stray zero"):
            unpack(padded)


def test_bgzip_must_have_its_empty_last_member():
    def member(data):
        body = zlib.compress(data, wbits=-15) + struct.pack("<II", zlib.crc32(data), len(data))
        return (
            b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\6\0BC\2\0" + struct.pack("<H", len(body) + 17) + body
        )

    assert unpack(2 * member(TEXT) + member(b"")) == 2 * TEXT
    with pytest.raises(tdagzip.TruncatedError):
        unpack(2 * member(TEXT))


@pytest.mark.parametrize("step", [1, 4096])
def test_skippable_frames_are_passed(zstd, step):
    one, note = zstd.compress(TEXT), skippable(b"note")
    assert unpack(note + one + skippable(b"") + one + note, step) == 2 * TEXT
    for cut in note, one + note[:-1], one + skippable(b"size", kind=0):
        with pytest.raises(tdagzip.TruncatedError):
            unpack(cut, step)


def test_a_long_window_is_read(zstd):
    compressor = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28})
    packed = compressor.compress(TEXT) + compressor.flush()
    with pytest.raises(zstd.ZstdError):
        zstd.decompress(packed)
    assert unpack(packed) == TEXT


def test_a_missing_backport_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, ZSTD, None)
    with pytest.raises(tdagzip.UnsupportedError, match=ZSTD):
        unpack(b"\x28\xb5\x2f\xfd" + bytes(20))
