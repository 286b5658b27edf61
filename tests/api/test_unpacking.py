"""Packed files as people have them, through the whole library."""

import base64
import gzip
import io
import random
import resource
import struct
import subprocess
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path

import pytest
from PIL import Image, ImageDraw

import tdagzip
from tdagzip import _native
from tdagzip._api.listing import summarize
from tdagzip.formats.pixels.rows import BY_ROW, Raster, filter_rows
from tdagzip.formats.png.chunks import SIGNATURE, framed

TEXT = (Path(__file__).parents[2] / "corpora" / "sample.lisp").read_bytes()[:40_000]


@pytest.fixture(autouse=True)
def _compiled(needs):
    needs("the C extension", found=_native.in_use())


def held(data, **options):
    """The original bytes of each kind, and the file's size, after a round trip."""
    packed = tdagzip.compress(data, **options)
    assert tdagzip.decompress(packed) == data
    contents = summarize([packed], with_contents=True).contents
    return {kind: sizes[0] for kind, sizes in contents.items()}, len(packed)


def picture(mode="RGB", seed=1):
    chance, image = random.Random(seed), Image.new("RGB", (203, 101), "white")
    for line in range(9):
        colour = tuple(chance.randbytes(3))
        ImageDraw.Draw(image).text((3, 11 * line), TEXT[line * 40 :][:40].hex(), colour)
    return image.convert(mode)


def saved(image, kind="PNG", **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def zipped(members, seekable=True):
    class Pipe(io.BytesIO):
        def tell(self):
            raise OSError

    file = io.BytesIO() if seekable else Pipe()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, member in enumerate(members):
            archive.writestr(f"{number}", member)
    return file.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for number, member in enumerate(members):
            info = tarfile.TarInfo(f"{number}")
            info.size = len(member)
            archive.addfile(info, io.BytesIO(member))
    return file.getvalue()


def pdf_of(entries, stream):
    head = b"%%PDF-1.4\n1 0 obj\n<< /Type /XObject /Subtype /Image %b >>\nstream\n" % entries
    return head + stream + b"\nendstream\nendobj\n"


WRAPPERS = {
    "zip": zipped,
    "zip to a pipe": lambda members: zipped(members, seekable=False),
    "gzip members": lambda members: b"".join(map(gzip.compress, members)),
    "git pack": lambda members: b"PACK" + b"\x95\x0a".join(map(zlib.compress, members)),
    "bare": lambda members: zlib.compress(b"".join(members), wbits=-15),
    "nested": lambda members: gzip.compress(tarred([zipped([zipped(members)])])),
    "mail": lambda members: b"Subject: a\n\n" + base64.encodebytes(zipped(members)),
}


@pytest.mark.parametrize("name", WRAPPERS)
def test_text_is_found_in_every_wrapper(name):
    data = WRAPPERS[name]([TEXT[: len(TEXT) // 2], TEXT[len(TEXT) // 2 :]])
    assert held(data)[1] < held(TEXT)[1] + 500 < held(data, unpack=False)[1]


def test_the_fast_levels_leave_packed_data_alone():
    assert "deflate" in held(gzip.compress(TEXT), level=4)[0]
    assert "deflate" not in held(gzip.compress(TEXT), level=3)[0]


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA", "I;16"])
def test_a_png_file_goes_to_pixels_wherever_it_is(mode):
    file = saved(picture("L" if mode == "I;16" else mode).convert(mode), icc_profile=TEXT[:900])
    kinds, size = held(file)
    assert kinds["pixels"] > 2000
    assert size < 0.85 * len(file)
    assert held(zipped([TEXT, file]))[0]["pixels"] == kinds["pixels"]


@pytest.mark.parametrize(("depth", "colours", "channels"), [(2, 0, 1), (4, 3, 1), (16, 6, 4)])
def test_interlaced_pictures_in_many_chunks_are_those_that_a_viewer_sees(depth, colours, channels):
    raster, chance = Raster(37, 29, channels, depth, int(colours == 3), BY_ROW, 1), random.Random(1)
    pixels = bytes(chance.choices(range(3), [9, 1, 1], k=raster.picture.size))
    extras = b"".join(
        bytes([y % 5, 0][: 1 + bool(one.spare_bits)]) for one in raster.passes for y in one.rows
    )
    stream = zlib.compress(filter_rows(raster, pixels, extras))
    chunks = [(b"IHDR", struct.pack(">2I5B", 37, 29, depth, colours, 0, 0, 1))]
    chunks += [(b"PLTE", bytes(range(48)))] * (colours == 3)
    chunks += [(b"IDAT", stream[at : at + 100]) for at in range(0, len(stream), 100)]
    file = SIGNATURE + b"".join(framed(*chunk) for chunk in [*chunks, (b"IEND", b"")])
    seen = {2: bytes(85 * one for one in pixels), 4: pixels, 16: pixels[::2]}[depth]
    assert Image.open(io.BytesIO(file)).tobytes() == seen
    assert held(file)[0]["pixels"] == raster.size


def test_every_frame_of_an_animation_goes_to_pixels():
    file = saved(picture(), save_all=True, append_images=[picture(seed=2), picture(seed=3)])
    assert held(file)[0]["pixels"] > 2.5 * 203 * 101 * 3


@pytest.mark.parametrize(("predictor", "filtering"), [(1, 0), (2, 1), (15, 2)])
def test_a_picture_in_a_pdf_file_goes_to_pixels(predictor, filtering):
    raster = Raster(203, 101, 3, 8, 0, filtering, 0)
    rows = filter_rows(raster, picture().tobytes(), b"\4" * raster.extras_size)
    entries = b"/Width 203 /Height 101 /BitsPerComponent 8 /ColorSpace 9 0 R /Filter /FlateDecode"
    entries += b" /DecodeParms << /Predictor %d /Colors 3 /Columns 203 >>" % predictor
    assert held(pdf_of(entries, zlib.compress(rows)))[0]["pixels"] == len(rows)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.quick_seeds(2)
def test_damaged_files_come_back_as_they_are(seed):
    chance = random.Random(seed)
    whole = tarred([saved(picture()), zipped([TEXT[:3000], saved(picture("P"))])]).rstrip(b"\0")
    for _ in range(8):
        place, length = chance.randrange(len(whole)), chance.choice([1, 1, 30, len(whole)])
        damaged = whole[:place] + chance.randbytes(chance.randrange(3)) + whole[place + length :]
        assert held(damaged)[1] < len(damaged) + 100


def test_a_long_stream_loses_little_at_the_ends_of_blocks_whatever_the_threads(prose):
    plain = b"".join(prose.translate(bytes(range(n, 256)) + bytes(n)) for n in range(5))
    data, options = gzip.compress(plain, 4), {"block_size": 1 << 19, "level": 4}
    kinds, _ = held(data, **options)
    assert kinds["deflate"] >= len(data) - 18
    assert len({tdagzip.compress(data, threads=count, **options) for count in (1, 3)}) == 1


def bomb():
    packer = zlib.compressobj(9)
    megabyte = packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    return gzip.compress(megabyte + megabyte[2:] * 20_000)  # 20 GB.


def deep():
    data = TEXT
    for _ in range(60):
        data = gzip.compress(data, 1)
    return data


def huge_claim():
    header = framed(b"IHDR", struct.pack(">2I5B", 65_000, 2**31 - 1, 16, 6, 0, 0, 0))
    return SIGNATURE + header + framed(b"IDAT", zlib.compress(bytes(9999))) + framed(b"IEND", b"")


@pytest.mark.parametrize("make", [bomb, deep, huge_claim])
def test_a_small_input_takes_bounded_time_and_memory(needs, make):
    needs("Linux", found=sys.platform == "linux")

    def capped(data, *flags):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (800 << 20, 800 << 20))
            resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

        command = [sys.executable, "-m", "tdagzip", "-T1", *flags]
        return subprocess.run(
            command, input=data, stdout=subprocess.PIPE, check=True, preexec_fn=cap
        ).stdout

    data = make()
    assert capped(capped(data), "-d") == data
