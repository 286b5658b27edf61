"""JPEG as libjpeg-turbo's tools write it in every way, and as it is damaged."""

import io
import random
import re
import subprocess
import tracemalloc
import zlib
from functools import partial

import pytest
from PIL import Image, ImageFilter

import tdagzip
from tdagzip import _native
from tdagzip._api.listing import summarize
from tdagzip.encoder import drafts
from tdagzip.formats import JPEG, STRAYS
from tdagzip.formats.jpeg.encode import find
from tdagzip.formats.streams import Kind
from tdagzip.methods.pictures import SUBJECTS, PictureModel

SUBJECT = SUBJECTS.index(Kind.JPEG)
VARIANTS = [
    "",
    "-optimize -quality 100",
    "-quality 3",
    "-progressive",
    "-progressive -restart 1B -sample 1x1",
    "-grayscale -restart 1",
    "-grayscale -progressive -sample 2x2",
    "-sample 2x1",
    "-sample 1x2 -restart 3B",
    "-sample 4x1",
    "-sample 3x2 -progressive",
    "-sample 1x1,2x2,1x2",
    "-rgb",
]


def photograph(size, seed=1, mode="RGB"):
    """Blobs, with some grain."""
    chance, small = random.Random(seed), (size[0] // 9 + 2, size[1] // 9 + 2)
    blobs, grain = (
        Image.frombytes("RGB", shape, chance.randbytes(3 * shape[0] * shape[1]))
        for shape in (small, size)
    )
    blobs = blobs.resize(size, Image.Resampling.BICUBIC)
    return Image.blend(blobs, grain.filter(ImageFilter.SMOOTH), 0.15).convert(mode)


def saved(image, kind="JPEG", **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


@pytest.fixture
def cjpeg(needs):
    needs("cjpeg")

    def write(flags, size=(35, 19), seed=1):
        source = saved(photograph(size, seed), "PPM")
        command = ["cjpeg", *flags.split()]
        return subprocess.run(command, input=source, capture_output=True, check=True).stdout

    return write


def streams(data):
    """The notes, the coefficients and the rest. Planning has undone them, and compared."""
    step = drafts.apply(JPEG, data, partial(find, room=1 << 24))
    return step and [stream.data for stream in drafts.streams_of(step)]


def taken(data, **options):
    """How many bytes went to coefficients, and the file's size, after a round trip."""
    packed = tdagzip.compress(data, **options)
    assert tdagzip.decompress(packed) == data
    return summarize([packed], with_contents=True).contents.get("jpeg", [0])[0], len(packed)


@pytest.fixture
def _compiled(needs):
    needs("the C extension", found=_native.in_use())


@pytest.mark.parametrize("flags", VARIANTS)
def test_every_variant_is_taken_whole_and_modelled_alike(cjpeg, on_every_path, flags):
    _, coefficients, rest = on_every_path(streams, cjpeg(flags, (19, 11)))
    assert re.search(rb"\xff\xda\0[\x08\x0c].{6,10}\xff\xd9$", rest, re.DOTALL)
    model = PictureModel(SUBJECT, VARIANTS.index(flags) % 3)
    code = on_every_path(model.encode, coefficients, 9999)
    assert on_every_path(model.decode, code, len(coefficients)) == coefficients


def test_a_progressive_copy_has_the_same_coefficients(cjpeg):
    assert streams(cjpeg("-progressive -sample 1x1"))[1] == streams(cjpeg("-sample 1x1"))[1]


def test_several_images_share_one_model(cjpeg, on_every_path):
    data = cjpeg("", (16, 16)) + cjpeg("-grayscale", (9, 9)) + saved(photograph((8, 8), 1, "CMYK"))
    coefficients, model = streams(data)[1], PictureModel(SUBJECT, 2)
    code = on_every_path(model.encode, coefficients, 9999)
    assert on_every_path(model.decode, code, len(coefficients)) == coefficients


def test_damaged_codes_are_refused_alike_or_give_the_stated_size(cjpeg, verdicts):
    data, model = streams(cjpeg("-grayscale", (16, 16)))[1], PictureModel(SUBJECT, 0)
    code = model.encode(data, 9999)
    damaged = (code[:at] + b"\xa5" + code[at + 1 :] for at in range(0, len(code), 5))
    results = [verdicts(model.decode, one, len(data)) for one in (code, *damaged)]
    assert None in results
    assert {len(result) for result in results if result} == {len(data)}


def test_odd_padding_is_noted(cjpeg, on_every_path):
    data, counts = cjpeg("-restart 1B"), set()
    for marker in re.finditer(rb"[^\0]\xff[\xd0-\xd7]", data):
        place = marker.start()
        odd = data[:place] + bytes([data[place] & ~1]) + data[place + 1 :]
        notes, coefficients, _ = on_every_path(streams, odd)
        if odd != data and coefficients == streams(data)[1]:
            counts.add(notes[3])
    assert counts
    assert 0 not in counts


def test_a_frame_of_motion_jpeg_needs_no_tables_of_its_own(cjpeg):
    data = cjpeg("")
    bare = data[: data.index(b"\xff\xc4")] + data[data.index(b"\xff\xda") :]
    assert streams(b"00dc" + bare)[1] == streams(data)[1]


@pytest.mark.parametrize("seed", range(6))
def test_damage_gives_the_same_streams_on_every_kernel(cjpeg, on_every_path, seed):
    chance, outcomes = random.Random(seed), set()
    data = cjpeg(VARIANTS[seed], seed=seed)
    for _ in range(12):
        place, length = chance.randrange(len(data)), chance.choice([0, 1, 1, len(data)])
        damaged = data[:place] + chance.randbytes(chance.randrange(2)) + data[place + length :]
        outcomes.add(bool(on_every_path(streams, damaged)))
    assert True in outcomes


@pytest.mark.usefixtures("_compiled")
def test_a_phone_s_file_gives_up_its_thumbnail_and_its_second_image():
    thumbnail, main, gain_map = (saved(photograph((n, n), n)) for n in (60, 300, 150))
    exif = b"\xff\xe1" + (len(thumbnail) + 8).to_bytes(2, "big") + b"Exif\0\0" + thumbnail
    data = main[:2] + exif + main[2:] + gain_map + b"a trailer"
    assert taken(data)[0] > len(data) - 3 * 650


@pytest.mark.usefixtures("_compiled")
def test_a_photograph_shrinks_alone_and_deflated_but_is_stored_at_the_fast_levels():
    data = saved(photograph((500, 400)), quality=92)
    assert taken(data)[1] < 0.85 * len(data)
    assert taken(zlib.compress(data))[0] == taken(data)[0]
    assert taken(data, level=3)[1] > 0.97 * len(data)


@pytest.mark.usefixtures("_compiled")
def test_no_block_ends_inside_a_photograph():
    files = [saved(photograph((700, 500), seed), quality=95) for seed in range(9)]
    data = bytes(999).join(files)
    assert len(data) > 1 << 20
    assert taken(data, block_size=1 << 19, level=4)[0] == sum(taken(one)[0] for one in files)


@pytest.mark.usefixtures("_compiled")
def test_what_looks_like_deflate_inside_an_image_is_left_until_the_image_is_done():
    data = saved(photograph((99, 99)), comment=zlib.compress(b"a comment " * 99, 0))
    assert taken(data)[0] == taken(saved(photograph((99, 99))))[0]


@pytest.mark.usefixtures("_compiled")
@pytest.mark.parametrize("progressive", [False, True])
@pytest.mark.parametrize(
    ("markers", "extra"),
    [
        (rb"\xd0-\xd7", b"\xff"),
        (rb"\xc0-\xd7\xd9-\xdd", b"\xff\xff\xff"),
        (rb"\xc0\xc2\xda", b"\xff" * 200),
        (rb"\xc0-\xc4\xd9-\xdd", b"\0\0"),
        (rb"\xc0\xc2\xdb", b"stray\xff\0\xff\xd3\xff"),
    ],
    ids=["restarts", "all", "long fill", "zeros", "idle markers"],
)
def test_fill_and_stray_bytes_cost_next_to_nothing(markers, extra, progressive):
    data = saved(photograph((160, 120)), restart_marker_blocks=2, progressive=progressive)
    odd = re.sub(rb"(?=\xff[%b])" % markers, lambda _: extra, data)
    assert Image.open(io.BytesIO(odd)).tobytes() == Image.open(io.BytesIO(data)).tobytes()
    (count, size), (plain_count, plain_size) = taken(b"before" + odd), taken(b"before" + data)
    assert count == plain_count > 0
    assert size < plain_size + 150


@pytest.mark.usefixtures("_compiled")
def test_the_segments_of_what_follows_a_cut_image_are_no_strays():
    first, second = (saved(photograph((99, 99), seed)) for seed in (1, 2))
    for cut in 20, 300, len(first) // 2:
        assert taken(first[:cut] + bytes(512) + second)[0] >= taken(second)[0]


def test_the_specification_s_example_of_strays():
    notes, rest = bytes.fromhex("01 01 FF 00 02 61 62"), bytes.fromhex("FF D8 FF D0 07 FF D1")
    assert STRAYS.decoder.undo((3,), [notes, rest], 10).hex() == "ffd8ffffd0076162ffd1"


def test_what_is_not_supported_is_left_as_bytes(cjpeg):
    data = cjpeg("")
    frame = data.index(b"\xff\xc0")
    twelve_bits = data[: frame + 4] + b"\x0c" + data[frame + 5 :]
    assert [streams(one) for one in (cjpeg("-arithmetic"), twelve_bits)] == [None, None]


@pytest.mark.parametrize("side", [7000, 65535])
def test_a_header_that_claims_a_huge_image_allocates_nothing(cjpeg, monkeypatch, side):
    data = cjpeg("")
    frame = data.index(b"\xff\xc0")
    monkeypatch.setenv(_native.VARIABLE, "python")  # Whose allocations can be traced.
    tracemalloc.start()
    try:
        assert streams(data[: frame + 5] + 2 * side.to_bytes(2, "big") + data[frame + 9 :]) is None
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()
