import array
import math
import random
import struct

import pytest

import tdagzip
from tdagzip.encoder import segments
from tdagzip.encoder.hints import Hint, hint_of
from tdagzip.encoder.settings import Settings
from tdagzip.formats import MULTIPLES, PALETTE
from tdagzip.formats.numbers import detect, encode
from tdagzip.formats.numbers.detect import words
from tdagzip.formats.numbers.form import Form


@pytest.fixture(autouse=True)
def _native_speed(needs):
    needs("the C extension", found=tdagzip._native.in_use())


def pack(code, values):
    return struct.pack(f"{code[0]}{len(values)}{code[1]}", *values)


def walk(count, channels=1, seed=1):
    """Series that wander, each about a level of its own, taking turns."""
    chance = random.Random(seed)
    now = [chance.uniform(-9000, 9000) for _ in range(channels)]
    for place in range(count):
        now[place % channels] += chance.gauss(0, 20)
        yield now[place % channels]


def field(rows, columns):
    chance, above = random.Random(1), list(walk(columns))
    for _ in range(rows):
        above = [value + chance.gauss(0, 0.1) for value in above]
        yield from above


def routes_of(data, level=6):
    assert tdagzip.decompress(tdagzip.compress(data, level=level)) == data
    return [segment.route for segment in segments.divide(data, Settings(level))]


@pytest.mark.parametrize(("letter", "name"), [("f", "float32"), ("d", "float64")])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("offset", [0, 3])
def test_floats_are_found_in_either_order_from_any_byte(letter, name, order, offset):
    chance = random.Random(1)
    (route,) = routes_of(
        bytes(offset) + pack(order + letter, [chance.gauss() for _ in range(9000)])
    )
    assert route.type.form[:3] == (name, order == ">", offset)


@pytest.mark.parametrize("channels", [3, 12, 40])
def test_channels_are_counted(channels):
    (route,) = routes_of(pack("<f", list(walk(30000, channels))))
    assert channels in (route.type.form.channels, route.type.form.row)


def test_twelve_channels_of_integers_are_counted():
    (route,) = routes_of(pack(">h", [round(value) for value in walk(48000, 12)]))
    assert (route.type.form.width, route.type.form.channels) == (2, 12)


def test_rows_are_measured():
    (route,) = routes_of(pack("<f", list(field(100, 317))))
    assert route.type.form.row == 317


def test_small_negative_integers_do_not_pass_for_text():
    (route,) = routes_of(pack("<i", [round(value / 9) - 2000 for value in walk(30000)]))
    assert route.type.form.width == 4


def test_a_mark_for_missing_data_does_not_set_the_scale():
    values = [1e30 if i % 500 < 200 else value for i, value in enumerate(walk(9000))]
    assert encode.with_top(Form("float32"), pack("<f", values), 512).top < 127 + 30


def test_values_with_gaps_between_them_take_a_palette():
    counts = [round(value) for value in walk(40000)]
    data = pack("<d", [count * math.pi for count in counts])
    (route,) = routes_of(data)
    assert route.transform == PALETTE
    assert len(tdagzip.compress(data)) < 1.4 * len(tdagzip.compress(pack("<i", counts)))


@pytest.mark.parametrize(("code", "scale"), [("<d", 10**5), (">q", 1000)])
def test_multiples_of_a_unit_cost_about_as_much_as_their_counts(code, scale):
    counts = [round(1000 * value) for value in walk(40000)]
    data = pack(code, [count / scale if "d" in code else count * scale + 7 for count in counts])
    (route,) = routes_of(data)
    assert (route.transform, route.choice.scale) == (MULTIPLES, scale)
    assert len(tdagzip.compress(data)) < 1.03 * len(tdagzip.compress(pack("<q", counts)))


def test_arrays_that_follow_one_another_each_get_their_own_form():
    data = pack("<f", list(walk(49152))) + pack(">d", list(walk(24576)))
    found = [route.type.form for route in routes_of(data)]
    assert [(form.width, form.big_endian) for form in found] == [(4, 0), (8, 1)]


def test_arrays_of_one_width_are_parted_at_their_headers():
    ids = pack("<i", sorted(random.Random(1).sample(range(1 << 24), 49150)))
    data = pack("<f", list(walk(49152, 3))) + b"\x93NUMPY\1\0" + ids
    assert [route.type.form.channels for route in routes_of(data)] == [3, 1]


def test_records_of_words_are_left_to_the_byte_model():
    chance = random.Random(1)
    names = [chance.randbytes(chance.randrange(3, 9)) + b"\0" for _ in range(50)]
    assert detect.route_for(b"".join(chance.choices(names, k=9000)), 6) is None


@pytest.mark.parametrize("level", [1, 4, 9])
@pytest.mark.parametrize("size", [1023, 1024, 1031, 2048, 4099, 7000])
def test_short_arrays_survive_with_and_without_a_hint(level, size):
    data = pack("<d", list(walk(900)))[:size]
    for buffer in data, *(memoryview(data[: size // 8 * 8]).cast(letter) for letter in "Hfq"):
        assert tdagzip.decompress(tdagzip.compress(buffer, level=level)) == bytes(buffer)


def test_every_kernel_surveys_alike(on_every_path):
    data = pack("<f", list(walk(300, 2))) + bytes(200) + random.Random(1).randbytes(400)
    assert len(set(on_every_path(words.survey, data, [128, 1200, 1304, 1600]))) > 100
    for form in Form("float32", top=145), Form("int64", 1, 5), Form("uint16"):
        costs = on_every_path(encode.survey_lags, form, data, [1, 2, 50], [50, 53, 200])
        assert len(set(costs)) == 3


def test_a_buffer_hints_at_its_type_and_axes():
    assert hint_of(memoryview(array.array("h", [1, 2]))) == Hint("int16", 2, ())
    assert hint_of(memoryview(bytes(480)).cast("f", (4, 10, 3))) == Hint("float32", 4, (3, 30))
    assert hint_of(memoryview(bytes(480)).cast("Q", (1, 60))) == Hint("uint64", 8, ())
    assert hint_of(memoryview(b"text")) is None


def test_a_hint_tells_of_rows_too_long_to_be_found():
    data = pack("<f", list(field(12, 5000)))
    packed = tdagzip.compress(memoryview(data).cast("f", (12, 5000)))
    assert tdagzip.decompress(packed) == data
    assert len(packed) < 0.8 * len(tdagzip.compress(data))


def test_a_wrong_hint_costs_little():
    data = pack("<f", list(walk(40000)))
    assert len(tdagzip.compress(memoryview(data).cast("q"))) < 1.02 * len(tdagzip.compress(data))
