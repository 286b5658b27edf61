"""Deflate streams from every encoder that can be installed, and damaged ones."""

import gzip
import random
import runpy
import sys
import zlib
from pathlib import Path

import pytest

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.formats import DEFLATE
from tdagzip.formats.deflate import corrections, encode, huffman, syntax
from tdagzip.formats.deflate import detect as deflate
from tdagzip.formats.deflate.inflating import Packed, inflate
from tdagzip.formats.deflate.parameters import BOUNDS, Parameters
from tdagzip.formats.deflate.rows import FRESH_COUNTERS
from tdagzip.formats.deflate.writing import BitWriter, write_tokens

ROOT = Path(__file__).parents[2]
ENCODERS = runpy.run_path(ROOT / "scripts" / "deflate_encoders.py")["ENCODERS"]
SAMPLES = b"".join(path.read_bytes() for path in sorted((ROOT / "corpora").glob("sample.*")))
# These compile a program at each call.
NAMES = [
    pytest.param(name, marks=pytest.mark.slow) if encoder.command in ("go", "java") else name
    for name, encoder in ENCODERS.items()
]


def mixture(chance, size):
    """Text, noise, runs and near repeats."""
    data = bytearray()
    while len(data) < size:
        length, start = chance.randint(1, size // 6), chance.randrange(len(SAMPLES))
        pieces = SAMPLES[start:][:length], chance.randbytes(length // 4), data[-length:][::2]
        data += chance.choice([*pieces, pieces[0], chance.randbytes(2) * (length // 4)])
    return bytes(data)


def packer(needs, name):
    encoder = ENCODERS[name]
    needs(encoder.command, found=encoder.installed)
    needs("the C extension", found=_native.in_use())
    return encoder.pack


def unpacked(data):
    """The notes, the corrections and the contents. Planning has undone them, and compared."""
    step = deflate.unpack(data, 1 << 24, Settings())
    return step and [stream.data for stream in drafts.streams_of(step)]


@pytest.mark.parametrize("name", NAMES)
def test_every_encoder_s_streams_are_unpacked_whole(needs, name):
    pack, chance = packer(needs, name), random.Random(name)
    for size in 3000, 20_000 if name == "zopfli" else 150_000:
        plain = mixture(chance, size)
        packed = pack(plain)
        assert unpacked(packed)[2] == packed[:10] + plain


@pytest.mark.parametrize("name", [name for name in ENCODERS if name[:6] in ("zlib -", "gzip -")])
def test_zlib_and_gzip_need_under_a_500th_in_corrections(needs, name):
    needs("zlib itself", found="ng" not in zlib.ZLIB_RUNTIME_VERSION)
    packed = packer(needs, name)(SAMPLES + mixture(random.Random(1), 200_000))
    assert 500 * len(unpacked(packed)[1]) < len(packed)


@pytest.mark.parametrize("seed", range(12))
def test_any_style_rebuilds_any_stream_alike_on_every_kernel(needs, on_every_path, seed):
    chance = random.Random(seed)
    name = ("zlib -1", "zlib, sync flushes", "libdeflate -12", "ISA-L -1", "zlib -9")[seed % 5]
    plain = mixture(chance, 1500) + bytes(chance.choices(b"ab", k=500))
    data = packer(needs, name)(plain)[10:-8]
    numbers = (chance.choice([*bounds, chance.randint(*bounds)]) for bounds in BOUNDS)
    params = Parameters(*numbers)._replace(chain=chance.choice([1, 3, 20, 300]))
    params = params._replace(max_insert=258, max_distance=30_000) if seed % 2 else params
    end = inflate(data, 0, len(data), b"", sys.maxsize, sys.maxsize, keep=True).end
    packed = Packed(data, 0, end, plain, 0)
    found = on_every_path(encode.correct, packed, params, FRESH_COUNTERS, 9999, 9999)
    given = found._replace(counters=FRESH_COUNTERS)
    assert on_every_path(corrections.rebuild, plain, 0, given, 9999) == (data, found.counters)
    assert len(on_every_path(encode.correct, packed, params, FRESH_COUNTERS, 99, 9999).code) < 99


def test_odd_spellings_and_padding_come_back(on_every_path):
    bits, noise = BitWriter(), random.Random(1).randbytes(20)
    bits.put(0b10101_000, 8)  # A stored block, whose padding is not 0.
    bits.put(20 | (20 ^ 0xFFFF) << 16, 32)
    bits.data += noise
    bits.put(0b011, 3)
    write_tokens(bits, syntax.FIXED_HEADER, [(syntax.ODD_LONGEST, 20), (258, 40), (3, 500)])
    bits.put((1 << -bits.count % 8) - 1, -bits.count % 8)
    plain = zlib.decompress(bits.data, -15)
    data = b"\x78\x01" + bits.data + zlib.adler32(plain).to_bytes(4, "big")
    assert on_every_path(unpacked, data)[2][2:] == plain


def test_a_code_that_would_be_too_deep_is_limited_as_zlib_does(needs):
    needs("the C extension", found=_native.in_use())
    counts = [1, 2]
    while len(counts) < 19:
        counts.append(sum(counts[-2:]) + 1)
    plain = b"".join(bytes([byte]) * count for byte, count in enumerate(counts))
    packer = zlib.compressobj(wbits=-15, memLevel=9, strategy=zlib.Z_HUFFMAN_ONLY)
    data = packer.compress(plain) + packer.flush()
    header = syntax.read_header(syntax.BitReader(data, 3, len(data)))
    assert max(header.literals) == 15
    assert huffman.lengths_for([*counts, *[0] * 237, 1, *[0] * 31], 15) == header.literals
    assert len(unpacked(b"\x78\x01" + data)[1]) < 6


def test_a_damaged_or_cut_stream_is_unpacked_as_far_as_it_is_sound(needs):
    needs("the C extension", found=_native.in_use())
    chance = random.Random(2)
    plain = mixture(chance, 400_000)
    packed = gzip.compress(plain)
    for _ in range(10):
        place = chance.randrange(len(packed) * 3 // 4, len(packed))
        for tail in b"", chance.randbytes(3) + packed[place + 3 :]:
            streams = unpacked(packed[:place] + tail)
            assert streams[2][10:].startswith(plain[:100_000])


def test_checksums_and_sizes_are_cut_only_if_they_are_right(on_every_path):
    packed = gzip.compress(SAMPLES[:300])
    wrong = packed[:-1] + b"?"
    assert on_every_path(unpacked, packed + b"end")[2].endswith(SAMPLES[:300] + b"end")
    assert on_every_path(unpacked, wrong)[2].endswith(SAMPLES[:300] + wrong[-8:])


def test_a_stream_that_would_not_come_back_is_left_alone(monkeypatch):
    packed = gzip.compress(SAMPLES[:300])
    assert unpacked(packed)
    monkeypatch.setattr(DEFLATE.decoder, "rebuild", lambda *_: (packed[11:-7], FRESH_COUNTERS))
    assert unpacked(packed) is None
