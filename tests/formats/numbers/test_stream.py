import math
import random
import struct

import pytest

from tdagzip import CorruptError, UnsupportedError, _native
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.formats.numbers.form import FLOAT, TYPES, Form
from tdagzip.formats.numbers.stream import NumbersModel, read


def any_form(chance, name):
    columns = chance.choice([0, 0, 4, 9])
    width, _, fraction = TYPES[name]
    one = (1 << 8 * width - 2 - fraction) - 1 if fraction else 1
    return Form(
        name,
        big_endian=chance.randrange(2),
        offset=chance.randrange(width),
        top=chance.choice([1, one, one + 9, 2046]),
        channels=chance.choice([1, 1, 2, 19]),
        columns=columns,
        across=chance.randrange(4),
        down=chance.randrange(2) if columns else 0,
        taps=chance.choice([0, 1, 5, 32]),
        mixed=chance.randrange(2),
    )


def hard_array(chance, form):
    """Runs of noise, ramps, extremes, copies, and numbers with low zeros."""
    bits, numbers = 8 * form.width, [0]
    extremes = [0, 1, (1 << bits) - 1, 1 << bits - 1, (1 << bits - 1) - 1, 1 << form.fraction]
    for _ in range(7):
        start, step, zeros = chance.getrandbits(bits), chance.randrange(99), chance.randrange(bits)
        numbers += chance.choice(
            [
                [chance.getrandbits(bits) for _ in range(20)],
                [start + step * i + chance.randrange(3) for i in range(50)],
                [chance.getrandbits(bits) << zeros for _ in range(80)],
                chance.choices(extremes, k=30),
                numbers[-40:],
            ]
        )
    whole = b"".join((n % (1 << bits)).to_bytes(form.width, form.order) for n in numbers)
    return chance.randbytes(form.offset) + whole + chance.randbytes(chance.randrange(form.width))


def outcome(model, code, size):
    try:
        return model.decode(code, size)
    except CorruptError:
        return "refused"


def size_of(form, letter, values):
    data = struct.pack(f"<{len(values)}{letter}", *values)
    code = NumbersModel(form).encode(data, 2 * len(data))
    assert NumbersModel(form).decode(code, len(data)) == data
    return len(code)


@pytest.mark.parametrize("name", TYPES)
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.quick_seeds(3)
def test_every_kernel_writes_the_same_code_and_reads_it_back(on_every_path, name, seed):
    chance = random.Random(f"{name} {seed}")
    model = NumbersModel(form := any_form(chance, name))
    data = hard_array(chance, form)
    code = on_every_path(model.encode, data, 4 * len(data))
    assert on_every_path(model.decode, code, len(data)) == data
    assert on_every_path(model.encode, data, len(code) - 1) is None
    assert read(Reader(model.pack())) == model


@pytest.mark.parametrize("size", range(10))
def test_a_stream_may_be_shorter_than_its_first_number(on_every_path, size):
    model, data = NumbersModel(Form("float32", offset=3)), bytes(range(1, size + 1))
    assert on_every_path(model.decode, on_every_path(model.encode, data, 99), size) == data


def test_every_kernel_makes_the_same_of_damaged_code(on_every_path):
    chance, refused = random.Random(1), set()
    for name in [*TYPES] * 6:
        model = NumbersModel(form := any_form(chance, name))
        data = hard_array(chance, form)[:400]
        code = bytearray(model.encode(data, 9999))
        code[chance.randrange(len(code))] ^= 1 << chance.randrange(8)
        result = on_every_path(outcome, model, bytes(code), len(data))
        assert result == "refused" or len(result) == len(data)
        refused.add(result == "refused")
    assert refused == {False, True}


def test_a_size_that_the_code_could_not_hold_is_refused_at_once():
    with pytest.raises(CorruptError, match="too short for its size"):
        NumbersModel(Form("int16")).decode(b"x", 1 << 30)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"offset": 2}, "offset"),
        ({"top": 0}, "top exponent"),
        ({"channels": 257}, "channels"),
        ({"columns": 3}, "columns"),
        ({"channels": 2, "columns": 32769}, "columns"),
        ({"down": 1}, "down"),
        ({"taps": 33}, "taps"),
    ],
)
def test_a_form_out_of_range_is_damage(changes, cause):
    with pytest.raises(CorruptError, match=cause):
        read(Reader(NumbersModel(Form("int16", **changes)).pack()))


def test_each_type_keeps_its_id():
    assert " ".join(TYPES) == (
        "uint16 uint32 uint64 int16 int32 int64 float16 bfloat16 float32 float64"
    )


def test_an_unknown_type_is_unsupported():
    with pytest.raises(UnsupportedError, match="type of number 10"):
        read(Reader(pack_numbers([len(TYPES)])))


def test_the_twin_refuses_a_form_that_does_not_exist(needs):
    needs("the C extension", found=_native.in_use())
    with pytest.raises(ValueError, match="no such form"):
        _native.core.numbers_encode([3, *Form("int16").numbers()[1:]], bytes(9), 9)


@pytest.mark.parametrize("name", [name for name in TYPES if TYPES[name][1] == FLOAT])
def test_a_floats_fixed_point_is_in_proportion_to_its_value(name):
    letter = {"float16": "e", "float64": "d"}.get(name, "f")
    width, _, fraction = TYPES[name]
    form = Form(name, top=(1 << 8 * width - 2 - fraction) + 1)  # The exponent of 4.0.
    for value in 0, 1.5, -0.375, 7:
        number = int.from_bytes(struct.pack(f">{letter}", value)[:width])
        assert form.fixed(number, None) == value * 2**55
    assert form.fixed(int.from_bytes(struct.pack(f">{letter}", 8)[:width]), None) is None


def test_normal_floats_cost_little_more_than_their_entropy():
    chance = random.Random(1)
    values = [chance.gauss(0, 1) for _ in range(4000)]
    # A value takes -log2 of its density times the gap between the floats about it.
    densities = (math.exp(-v * v / 2) / math.sqrt(math.tau) for v in values)
    gaps = (2.0 ** (math.frexp(v)[1] - 24) for v in values)
    entropy = -sum(math.log2(d * gap) for d, gap in zip(densities, gaps, strict=True)) / 8
    assert size_of(Form("float32", top=135), "f", values) < 1.02 * entropy


def test_a_channel_that_is_the_sum_of_two_others_costs_little():
    chance, pairs, triples = random.Random(1), [], []
    for _ in range(3000):
        a, b = chance.randrange(-500, 500), chance.randrange(-500, 500)
        pairs += a, b
        triples += a, b, a + b
    two = size_of(Form("int16", channels=2, taps=4), "h", pairs)
    assert size_of(Form("int16", channels=3, taps=5), "h", triples) < 1.2 * two  # Not 1.55.


def test_low_bits_that_are_always_zero_cost_little():
    values = random.Random(1).choices(range(1000), k=3000)
    form = Form("int64")
    assert size_of(form, "q", [v << 20 for v in values]) < 1.1 * size_of(form, "q", values)


def test_a_constant_channel_does_not_keep_a_useless_copy_alive():
    values = random.Random(1).choices(range(4), k=6000)
    values[100:140] = values[:40]
    pairs = [number for value in values for number in (value, 0)]
    one = size_of(Form("int16", mixed=1), "h", values)
    assert size_of(Form("int16", channels=2, mixed=1), "h", pairs) < 1.05 * one


def test_a_run_that_came_before_costs_little():
    values = random.Random(1).sample(range(1 << 30), 1000)
    assert size_of(Form("int32"), "i", values * 3) < 1.03 * size_of(Form("int32"), "i", values)
