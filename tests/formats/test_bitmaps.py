import gzip
import io
import random
import struct
import tarfile
import zlib

import pytest
from PIL import Image, ImageDraw, ImageFilter

import tdagzip
from tdagzip.encoder import budget, drafts, routes, unpacking
from tdagzip.encoder.budget import Search
from tdagzip.encoder.settings import Settings
from tdagzip.formats import BITMAPS, SAMPLES
from tdagzip.formats.bitmaps.detect import files
from tdagzip.formats.bitmaps.layout import RGB_555, RGB_565, Layout, to_pixels
from tdagzip.formats.pixels.picture import HEADER
from tdagzip.formats.streams import Kind

LZW, DEFLATE = {"compression": "tiff_lzw"}, {"compression": "tiff_adobe_deflate"}
PREDICTED = {"tiffinfo": {317: 2}, "strip_size": 2000}


def drawing(mode="RGB", size=(121, 90), seed=1):
    chance, picture = random.Random(seed), Image.new("RGB", size, "white")
    for _ in range(90):
        corners = [chance.randrange(side) for side in size * 2]
        ImageDraw.Draw(picture).line(corners, tuple(chance.randbytes(3)), 2)
    if mode.startswith("I;16"):
        return Image.frombytes(mode, size, picture.convert("LA").tobytes())
    if mode == "L":  # With every shade, so that it is not taken for a palette.
        return picture.filter(ImageFilter.SMOOTH).convert(mode)
    return picture.quantize(40) if mode == "P" else picture.convert(mode)


def saved(picture, form, **options):
    picture.save(file := io.BytesIO(), form, **options)
    return file.getvalue()


def as_stream(picture):
    """What the model of pixels should be given."""
    if picture.mode.startswith("I;16"):
        return HEADER.pack(*picture.size, 1, 2, 0) + picture.tobytes("raw", "I;16B")
    indexed = picture.mode in ("1", "P")
    if picture.mode == "1":
        picture = picture.convert("L").point(bool)
    return HEADER.pack(*picture.size, len(picture.getbands()), 1, indexed) + picture.tobytes()


def pictures_in(data):
    streams = drafts.streams_of(unpacking.unpack(data, Settings()))
    return b"".join(stream.data for stream in streams if stream.type.kind == Kind.PIXELS)


def size_of(data, **options):
    packed = tdagzip.compress(data, **options)
    assert tdagzip.decompress(packed) == data
    return len(packed)


@pytest.mark.parametrize(
    ("form", "modes", "options"),
    [
        ("BMP", "1 L P RGB RGBA", {}),
        ("PPM", "L RGB I;16", {}),
        ("GIF", "P", {"interlace": False, "optimize": False}),
        ("GIF", "P", {"interlace": True, "optimize": False}),
        ("TIFF", "1 L P LA RGB CMYK I;16 I;16B", {}),
        ("TIFF", "1 P RGB I;16", LZW),
        ("TIFF", "L RGBA I;16 I;16B", LZW | PREDICTED),
        ("TIFF", "RGB I;16", DEFLATE | PREDICTED),
    ],
)
def test_the_model_is_given_the_plain_pixels(form, modes, options):
    for picture in map(drawing, modes.split()):
        assert pictures_in(saved(picture, form, **options)) == as_stream(picture), picture.mode


def test_netpbms_headers_may_have_comments_and_fields():
    picture, bits = drawing("RGBA"), drawing("1")
    header = b"P7\nWIDTH 121\nHEIGHT 90\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
    assert pictures_in(header + picture.tobytes()) == as_stream(picture)
    assert pictures_in(b"P4\n# 7 by 7\n121 90\n" + bits.tobytes()) == as_stream(bits)


def test_pixels_of_16_bits_are_parted_into_their_colours():
    for form, word in (RGB_555, 1 << 10 | 2 << 5 | 3), (RGB_565, 1 << 11 | 2 << 5 | 3):
        assert to_pixels(Layout(1, 1, 3, 8, form=form), struct.pack("<H", word))[0] == b"\1\2\3"


@pytest.mark.parametrize(("form", "options"), [("TIFF", {}), ("TIFF", LZW), ("GIF", {})])
def test_every_page_and_frame_is_taken(form, options):
    first, *others = (drawing("P", seed=seed) for seed in range(3))
    data = saved(first, form, save_all=True, append_images=others, **options)
    assert len(pictures_in(data)) == 3 * len(as_stream(first))


def test_files_of_every_kind_are_taken_once_each_inside_a_packed_tar(prose):
    ways = [("BMP", {}), ("GIF", {}), ("TIFF", DEFLATE), ("PNG", {}), ("TIFF", LZW)]
    members = [saved(drawing("P", seed=n), form, **how) for n, (form, how) in enumerate(ways)]
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as tar:
        for member in *members, prose[:20_000]:
            (entry := tarfile.TarInfo("member")).size = len(member)
            tar.addfile(entry, io.BytesIO(member))
    data = gzip.compress(archive.getvalue())
    assert len(pictures_in(data)) == len(ways) * len(as_stream(drawing("P")))
    assert size_of(data) < len(data)


@pytest.mark.parametrize(("form", "options"), [("BMP", {}), ("GIF", {}), ("TIFF", LZW)])
def test_a_file_costs_what_its_png_does(form, options):
    picture = drawing("P", (300, 200))
    assert size_of(saved(picture, form, **options)) < size_of(saved(picture, "PNG")) + 200


@pytest.mark.parametrize("form", ["BMP", "GIF", "TIFF"])
def test_a_cut_file_keeps_its_whole_rows(form):
    data = saved(picture := drawing("P"), form)
    assert 0.5 < len(pictures_in(data[: len(data) * 3 // 4])) / len(as_stream(picture)) < 0.9


def test_a_file_is_measured_before_all_of_it_has_come():
    data = saved(drawing(size=(500, 400)), "BMP")
    assert BITMAPS.detector.measure(data[:999], 0, Search())[0] == len(data)
    assert BITMAPS.detector.measure(data, 0, Search()) == (len(data), 500 * 400 * 3)


def test_damaged_files_come_back():
    chance, picture = random.Random(3), drawing("P", (40, 30))
    ways = [("BMP", {}), ("GIF", {}), ("TIFF", {}), ("TIFF", LZW), ("TIFF", DEFLATE)]
    for data in [saved(picture, form, **options) for form, options in ways] * 6:
        damaged = bytearray(data)
        for _ in range(3):
            damaged[chance.choice([chance.randrange(160), chance.randrange(len(data))])] ^= 0x55
        size_of(bytes(damaged[: chance.choice([None, chance.randrange(len(data))])]), level=4)


def test_a_smooth_photograph_costs_no_more_than_its_samples():
    noise = Image.frombytes("L", (30, 24), random.Random(4).randbytes(720))
    photo = noise.resize((360, 288)).filter(ImageFilter.GaussianBlur(14))
    bare = routes.cost(SAMPLES.detector.route_for(photo.tobytes(), 6), photo.tobytes(), 6)
    headers = 150  # The file's, the frame's and the tree's.
    assert size_of(saved(photo, "PPM")) < bare + headers < size_of(saved(photo, "PNG"))


def test_text_after_a_false_header_costs_what_it_does_alone(prose):
    text = prose[:70_000]
    for header in b"P6\n200 900\n255\n", saved(drawing(size=(201, 900)), "BMP")[:54]:
        assert size_of(header + text) < size_of(text) + 100


def test_a_grey_picture_of_scattered_levels_is_taken_for_a_palette():
    chance = random.Random(5)
    pixels = bytes(chance.choices(chance.sample(range(256), 16), k=200 * 200))
    picture = Image.frombytes("L", (200, 200), pixels)
    for form in "PNG", "BMP":
        assert pictures_in(saved(picture, form)) == HEADER.pack(200, 200, 1, 1, 1) + pixels
    assert size_of(saved(picture, "BMP")) < 1.02 * len(zlib.compress(pixels))


def test_every_kernel_finds_the_same_openings(on_every_path):
    chance = random.Random(6)
    bmp = b"BM" + bytes(12) + b"(\0\0\0"
    for opening in bmp, b"P6\n1", b"P7\nW", b"II*\0", b"MM\0*", b"GIF87a", b"GIF89a":
        for place in 0, 63, 64, chance.randrange(300):
            before = bytes(chance.choices(b"BMPIG4", k=place))
            for after in b"", bytes(99):
                data = before + opening + after
                assert on_every_path(BITMAPS.next_item, data, 0) == data.find(opening)
            assert on_every_path(BITMAPS.next_item, bytes(place) + opening[:-1], 0) == -1


def test_the_search_skips_most_false_openings(monkeypatch):
    starts = []
    monkeypatch.setattr(files, "read", lambda data, start, search: starts.append(start))
    monkeypatch.setattr(budget, "FREE_WORK", 64 * budget.GUESS)
    assert not list(files.find(b"P5\n1" * 25_000))
    assert 0 < len(starts) < 100
