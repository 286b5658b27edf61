import math
import random

import pytest

from tdagzip import _native
from tdagzip.formats.samples import detect as sample_forms
from tdagzip.formats.samples.model import Samples

needs_speed = pytest.mark.skipif(not _native.in_use(), reason="the C extension is not in use")


def sound(width, order="little", channels=1, frames=12_000, slowness=70):
    rng, scale = random.Random(1), 1 << 8 * width - 3
    values = (
        math.sin(i * i / 7e6 + i / (slowness + 9 * channel)) * scale
        + rng.gauss(0, 1 + scale / 2000)
        for i in range(frames)
        for channel in range(channels)
    )
    return b"".join(round(value).to_bytes(width, order, signed=True) for value in values)


def image(columns, channels, rows=120):
    rng, line, pixels = random.Random(2), [0.0] * columns, bytearray()
    for _ in range(rows):
        push = 0.0
        for x in range(columns):
            push = 0.8 * push + rng.gauss(0, 2)
            line[x] = 0.97 * line[x] + push
            tints = (9 * channel + rng.gauss(0, 1) for channel in range(channels))
            pixels += bytes(round(120 + line[x] + tint) % 256 for tint in tints)
    return bytes(pixels)


@needs_speed
@pytest.mark.parametrize("channels", [1, 2, 6])
@pytest.mark.parametrize(
    ("width", "order"), [(1, "little"), (2, "little"), (2, "big"), (3, "little"), (3, "big")]
)
def test_sound_is_told_from_its_bytes(width, order, channels):
    form = sample_forms.form_of(b"x" + sound(width, order, channels), 6)
    assert form[:6] == (width, order == "big", 1, 1 % width, channels, 0)


@needs_speed
@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("order", ["little", "big"])
def test_a_loud_tone_has_its_byte_order_found(width, order):
    form = sample_forms.form_of(sound(width, order, slowness=13), 6)
    assert form[:5] == (width, order == "big", 1, 0, 1)


@needs_speed
@pytest.mark.parametrize("channels", [1, 3])
def test_an_image_has_its_rows_found(channels):
    form = sample_forms.form_of(b"header" + image(211, channels), 6)
    assert (form.width, form.channels, form.columns) == (1, channels, 211)


@needs_speed
@pytest.mark.parametrize(
    "make",
    [
        pytest.param(lambda: random.Random(3).randbytes(30_000), id="noise"),
        pytest.param(lambda: bytes(30_000), id="zeros"),
        pytest.param(lambda: sound(2) * 2, id="a copy"),
        pytest.param(lambda: bytes(byte & 0xF8 for byte in image(211, 1)), id="few values"),
        pytest.param(lambda: "".join(f"{i * i} слов\n" for i in range(3000)).encode(), id="text"),
    ],
)
def test_what_is_better_left_alone_is_left_alone(make):
    assert sample_forms.form_of(make(), 6) is None


@pytest.mark.parametrize("form", [Samples(1), Samples(2, 1, 0, 1, 2), Samples(3, 0, 0, 2, 8)])
@pytest.mark.parametrize("bends", [False, True])
def test_the_survey_is_the_same_on_every_path(on_every_path, form, bends):
    data = bytes(random.Random(4).choices(b"\x00\x00\x01\x80\xff\x37", k=1000))
    assert on_every_path(sample_forms._survey, data, form, 2, [96, 300, 900], bends).number > 0
