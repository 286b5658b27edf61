"""The model of pixels, on every kernel."""

import random

import pytest

from tdagzip import UnsupportedError
from tdagzip.coders.varint import Reader
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.streams import Kind
from tdagzip.methods import pictures
from tdagzip.methods.pictures import SUBJECTS, PictureModel

PIXELS = SUBJECTS.index(Kind.PIXELS)


def drawing(chance, picture):
    """Flat colour, marks that repeat, and a noisy slope."""
    size = picture.pixel_bytes
    colours = [chance.randbytes(size) for _ in range(4)]
    mark = [b"".join(chance.choices(colours, k=5)) for _ in range(3)]
    rows = []
    for y in range(picture.height):
        slope = bytes((2 * x + y + chance.randrange(9)) % 256 for x in range(20 * size))
        row = (colours[0] * 14 + mark[y % 3]) * 2 if y > 5 else slope + mark[0]
        rows.append((row * picture.width)[: picture.width * size])
    return HEADER.pack(*picture) + b"".join(rows)


def stream(seed):
    chance = random.Random(seed)
    channels, sample_bytes = 1 + seed % 4, 1 + (seed % 3 == 1)
    shapes = [(19, 14, channels, sample_bytes, 0), (1, 4, 1, 1, 1), (2, 2, 4, 2, 0)]
    return b"".join(drawing(chance, Picture(*shape)) for shape in shapes)


@pytest.mark.parametrize("seed", range(6))
def test_every_kernel_writes_the_same_code_and_reads_it_back(on_every_path, seed):
    model, data = PictureModel(PIXELS, seed % 3), stream(seed)
    code = on_every_path(model.encode, data, len(data))
    assert on_every_path(model.decode, code, len(data)) == data


def test_a_picture_that_comes_again_costs_little(on_every_path):
    model, one = PictureModel(PIXELS, 0), HEADER.pack(20, 12, 3, 1, 0)
    one += b"".join(random.Random(1).choices([b"red", b"tan", b"sky", b"ash"], k=240))
    once, twice = (len(on_every_path(model.encode, one * n, 9999)) for n in (1, 2))
    assert twice < 1.3 * once


def test_damaged_codes_are_refused_alike_or_give_the_stated_size(verdicts):
    chance, model = random.Random(1), PictureModel(PIXELS, 0)
    data = drawing(chance, Picture(12, 8, 3, 1, 0))
    code = model.encode(data, 9999)
    results = []
    for place in range(0, len(code), len(code) // 12):
        results.append(
            verdicts(model.decode, code[:place] + b"\xa5" + code[place + 1 :], len(data))
        )
    assert None in results
    assert {len(result) for result in results if result} == {len(data)}


def test_a_header_that_claims_more_than_the_stream_is_refused(refused_on_every_path):
    model, data = PictureModel(PIXELS, 0), HEADER.pack(3, 3, 1, 1, 0) + bytes(9)
    refused_on_every_path("not valid", model.decode, model.encode(data, 99), len(data) - 1)


@pytest.mark.parametrize("settings", [b"\x09\0", b"\0\x03"])
def test_an_unknown_subject_or_effort_is_unsupported(settings):
    with pytest.raises(UnsupportedError, match="newer tdagzip"):
        pictures.read(Reader(settings))
