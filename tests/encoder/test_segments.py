import inspect
import json
import lzma
import random
import struct
import zlib

import pytest

from tdagzip.encoder import segments, survey
from tdagzip.encoder.settings import Settings
from tdagzip.formats.streams import Kind
from tdagzip.formats.transform import find

WINDOW = survey.WINDOW
NOISE = random.Random(1).randbytes(40 * WINDOW)
CODE = b"".join(
    b"\x48\x89\x05\x01\xe8" + struct.pack("<i", target)
    for target in random.Random(2).choices(range(-30_000, 30_000), k=20_000)
)


def kinds_in(data):
    return [segment.route.type.kind for segment in segments.divide(data, Settings())]


def test_every_path_counts_the_same(on_every_path, prose):
    wide = prose[:4000].decode().encode("utf-16")
    data = NOISE[: 2 * WINDOW] * 2 + CODE[:7000] + bytes(7000) + wide + b"\xff\0" * 9
    assert all(survey.total(on_every_path(survey.survey, data)))
    for size in (0, 1, 4, 5, 131, 132, 133):
        on_every_path(survey.survey, CODE[:size])


def test_each_kind_is_told_from_its_bytes(prose):
    chance, russian = random.Random(3), "модель предсказывает следующий знак\n" * 500
    rows = [[chance.randrange(10**6) for _ in range(5)] for _ in range(1000)]
    examples = [
        (Kind.PROSE, prose),
        (Kind.PROSE, russian.encode()),
        (Kind.PROSE, russian.encode("cp1251")),
        (
            Kind.MARKUP,
            json.dumps([{"name": word} for word in prose[:9000].decode().split()]).encode(),
        ),
        (Kind.SOURCE, inspect.getsource(segments).encode()),
        (Kind.LINES, "\n".join(",".join(map(str, row)) for row in rows).encode()),
        (Kind.DNA, bytes(chance.choices(b"ACGT", k=20_000))),
        (Kind.UTF16, russian.encode("utf-16-be")),
        (Kind.UTF16, prose.decode().encode("utf-16")),
        (Kind.X86, CODE),
        (Kind.NOISE, lzma.compress(prose, preset=0)[: 10 * WINDOW]),
    ]
    assert [kinds_in(data) for _, data in examples] == [[kind] for kind, _ in examples]


def test_a_long_stretch_is_cut_out_and_a_short_one_is_not(prose):
    text = prose[: 20 * WINDOW]
    assert kinds_in(text + CODE + text) == [Kind.PROSE, Kind.X86, Kind.PROSE]
    assert kinds_in(text + CODE[: 2 * WINDOW] + text) == [Kind.PROSE]


@pytest.mark.parametrize(
    "data",
    [
        bytes(range(256)) * 200,
        b"".join(struct.pack("<I", i * 2654435761 % 2**32) for i in range(30_000)),
        b"".join(NOISE[i : i + 300] + NOISE[:30] for i in range(0, 100_000, 300)),
        zlib.compress(b"".join(b"line %d\n" % i for i in range(100_000))),
        NOISE.replace(b"\xff", b"\xff\0"),
    ],
    ids=["ramp", "multiples", "common headers", "deflated counter", "stuffed as in JPEG"],
)
def test_order_behind_a_flat_histogram_is_not_taken_for_noise(data):
    assert Kind.NOISE not in kinds_in(data)


@pytest.mark.parametrize("level", [1, 6])
@pytest.mark.parametrize("darkest", [40, 130])
def test_bright_pixels_are_taken_for_neither_text_nor_jpeg(darkest, level):
    draw, span = random.Random(1), 240 - darkest
    shades = (abs((i // 9 + i % 3 * 50) % (2 * span) - span) for i in range(30 * WINDOW))
    pixels = bytes(darkest + shade + draw.randrange(6) for shade in shades)
    (segment,) = segments.divide(pixels, Settings(level))
    assert segment.route.type.kind == Kind.SAMPLES


@pytest.mark.parametrize("encoding", ["utf-8", "shift_jis", "euc_jp", "gb18030"])
def test_a_script_without_blanks_is_text_in_any_encoding(encoding):
    text = "".join(random.Random(1).choices("モデルは次の記号をその前から予測します。", k=20_000))
    assert kinds_in(text.encode(encoding)) == [Kind.PROSE]


def test_every_path_finds_a_signature_at_the_same_place(on_every_path):
    for place in (0, 1, 123, 127, 128, 300, 395):
        data = (b"ust_r" * 80)[:place] + b"ustar" + bytes(395 - place)
        for start in (0, place, place + 1, 400, 999):
            assert on_every_path(find, b"ustar", data, start) == data.find(b"ustar", start)
