import math
import random

import pytest

from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.models.mix.model import Mix
from tdagzip.models.mix.recipe import FACTS, Context, Recipe

ORDER_1 = Recipe((Context(history=0xFF),))
ALL_FACTS = Recipe(
    tuple(Context(fact=fact, mask=0xFFFF) for fact in FACTS),
    selector=Context(history=0xFF),
    table_bits=4,
    stride=7,
)
LETTERS_FIRST = b" etaoinshrdlucmfwypvbgkjqxz,.\n" * 256
NOISE = random.Random(0).randbytes(300)


class Meter:
    def __init__(self):
        self.decisions = 0
        self.bits = 0.0

    def code_bit(self, probability, bit):
        self.decisions += 1
        self.bits += 15 - math.log2(probability if bit else 32768 - probability)
        return bit


def measure(model, data):
    meter = Meter()
    for byte in data:
        model.code(meter, byte)
    return meter


@pytest.mark.parametrize("successors", [None, LETTERS_FIRST], ids=["nibbles", "ranks"])
def test_the_decoder_follows_the_encoder(successors):
    data = b"one, two; Three\n" * 12 + bytes(range(256)) + b"one, two; Four\n" * 3
    model, encoder = Mix(ALL_FACTS, successors), RangeEncoder()
    assert bytes(model.code(encoder, byte) for byte in data) == data
    model, decoder = Mix(ALL_FACTS, successors), RangeDecoder(encoder.finish())
    assert bytes(model.code(decoder) for _ in data) == data


def test_an_untrained_model_spends_eight_bits():
    assert measure(Mix(ORDER_1, None), b"x").bits == 8


def test_a_context_learns_what_follows_it():
    model = Mix(ORDER_1._replace(finder_shifts=(0, 0)), None)
    measure(model, b"abcd" * 100)
    assert measure(model, b"abcd").bits < 2 < measure(model, b"c").bits


def test_a_long_repeat_passes_the_gate_with_one_cheap_decision_a_byte():
    model = Mix(ORDER_1, None)
    measure(model, NOISE * 2)
    meter = measure(model, NOISE[:100])
    assert meter.decisions < 2 * 100
    assert meter.bits < 100


@pytest.mark.parametrize(("byte", "steps"), [(b"e", 1), (b"z", 2), (b"#", 3)])
def test_a_bytes_rank_decides_its_steps(byte, steps):
    assert measure(Mix(ORDER_1, LETTERS_FIRST), byte).decisions == 4 * steps


def test_successors_of_the_wrong_size_are_refused():
    with pytest.raises(ValueError, match="7680 bytes, not 3"):
        Mix(ORDER_1, b"abc")
