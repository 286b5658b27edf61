import math
import random
from collections import Counter
from itertools import groupby

import pytest

from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.models.mix.match import Finders, Probe
from tdagzip.models.mix.model import Mix
from tdagzip.models.mix.recipe import FACTS, Context, Recipe
from tdagzip.models.mix.text import Text

ORDER_1 = Recipe((Context(history=0xFF),))
ALL_FACTS = Recipe(
    tuple(Context(fact=fact, mask=0xFFFF) for fact in FACTS),
    selectors=(Context(history=0xFF),),
    table_bits=4,
    stride=7,
)
LETTERS_FIRST = b" etaoinshrdlucmfwypvbgkjqxz,.\n" * 256
NOISE = random.Random(0).randbytes(300)


class Meter:
    def __init__(self, model):
        self.model = model
        self.positions = []  # Of each decision.
        self.costs = Counter()

    def code_bit(self, probability, bit):
        self.positions.append(self.model.position)
        cost = 15 - math.log2(probability if bit else 32768 - probability)
        self.costs[self.model.position] += cost
        return bit

    @property
    def decisions(self):
        return len(self.positions)

    @property
    def bits(self):
        return self.costs.total()


def measure(model, data):
    meter = Meter(model)
    model.code(meter, data)
    return meter


@pytest.mark.parametrize("cursors", [1, 3])
@pytest.mark.parametrize("successors", [None, LETTERS_FIRST], ids=["nibbles", "ranks"])
def test_the_decoder_follows_the_encoder_from_call_to_call(successors, cursors):
    parts = [b"one, two; Three\n" * 12, b"", bytes(range(256)) + b"one, two; Four\n" * 3]
    recipe = ALL_FACTS._replace(cursors=cursors, chunk_bits=5)
    model, encoder = Mix(recipe, successors), RangeEncoder()
    assert [model.code(encoder, part) for part in parts] == parts
    model, decoder = Mix(recipe, successors), RangeDecoder(encoder.finish())
    assert [model.code(decoder, bytes(len(part))) for part in parts] == parts


def test_cursors_take_a_step_each_in_turn():
    meter = measure(Mix(ORDER_1._replace(cursors=2, chunk_bits=4)), NOISE[:34])
    steps = meter.positions[::4]
    assert steps[:6] == [0, 16, 0, 16, 1, 17]
    assert steps[-6:] == [15, 31, 32, 32, 33, 33]


def test_position_tells_which_byte_each_decision_pays_for():
    data = NOISE * 2 + NOISE[:50] + b"!" + NOISE[51:80]
    meter = measure(Mix(ORDER_1), data)
    assert [position for position, _ in groupby(meter.positions)] == list(range(len(data)))
    assert max(range(600, len(data)), key=meter.costs.get) == 650


def test_a_match_may_lie_in_a_chunk_further_on():
    meter = measure(
        Mix(ORDER_1._replace(cursors=2, chunk_bits=8)), NOISE[:256] + NOISE[128:256] + NOISE[:128]
    )
    assert sum(meter.costs[position] for position in range(192, 256)) < 64


def test_finders_that_share_a_slot_do_not_match_a_position_with_itself():
    finders, probes = Finders(ORDER_1, Text()), [Probe(slot=3, reach=32), Probe(slot=3, reach=16)]
    assert finders.search(probes, history=0, position=5) == []
    assert finders.search(probes, history=0, position=7) == [(2, 32), (2, 16)]


def test_an_untrained_model_spends_eight_bits():
    assert measure(Mix(ORDER_1, None), b"x").bits == 8


def test_a_context_learns_what_follows_it():
    model = Mix(ORDER_1._replace(short_order=0, long_order=0), None)
    measure(model, b"abcd" * 100)
    assert measure(model, b"abcd").bits < 2 < measure(model, b"c").bits


def test_a_long_repeat_passes_the_gate_with_one_cheap_decision_a_byte():
    meter = measure(Mix(ORDER_1), NOISE * 3)
    last = range(800, 900)
    assert meter.positions[-100:] == list(last)
    assert sum(meter.costs[position] for position in last) < 20


@pytest.mark.parametrize(("byte", "steps"), [(b"e", 1), (b"z", 2), (b"#", 3)])
def test_a_bytes_rank_decides_its_steps(byte, steps):
    assert measure(Mix(ORDER_1, LETTERS_FIRST), byte).decisions == 4 * steps


def test_successors_of_the_wrong_size_are_refused():
    with pytest.raises(ValueError, match="7680 bytes, not 3"):
        Mix(ORDER_1, b"abc")
