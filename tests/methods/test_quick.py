"""The `quick` model, on every kernel. No level writes it, so these tests make their own code."""

import random

import pytest

from tdagzip import CorruptError
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods import quick
from tdagzip.methods.quick import QuickModel
from tdagzip.models.quick.recipe import BOUNDS, QuickRecipe


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.quick_seeds(12)
def test_every_kernel_writes_the_same_code_and_reads_it_back(on_every_path, any_quick_case, seed):
    text, recipe, table = any_quick_case(random.Random(seed))
    model = QuickModel.of(recipe, table)
    assert quick.read(Reader(model.pack())) == model
    if table:  # Python would spend most of its time on coding the table.
        model = type(model)(model.recipe, quick.SideData(0, model.table.open(), False))
    code = on_every_path(model.encode, text, 9 * len(text))
    assert on_every_path(model.decode, code, len(text)) == text


@pytest.mark.parametrize("size", [0, 1, 31, 32, 33, 64])
def test_bytes_that_no_cursor_reaches_are_kept(on_every_path, size):
    model, text = QuickModel(QuickRecipe(8, finder_order=2)), random.Random(size).randbytes(size)
    assert on_every_path(model.decode, on_every_path(model.encode, text, 999), size) == text


def test_a_match_saves_most_of_a_repeat():
    text = random.Random(1).randbytes(997) * 100
    plain = QuickRecipe(12, child_order=1)
    sizes = [
        len(QuickModel(recipe).encode(text, len(text)))
        for recipe in (plain, plain._replace(finder_order=4, parent_order=0, child_matches=1))
    ]
    assert sizes[1] < sizes[0] / 3


def test_it_stays_within_its_room(on_every_path):
    model, text = QuickModel(QuickRecipe(8)), random.Random(1).randbytes(330)
    code = model.encode(text, 999)
    rooms = [-1, 0, 100, len(code) - 1, len(code)]
    assert [on_every_path(model.encode, text, room) for room in rooms] == [None] * 4 + [code]


def test_damaged_codes_are_refused_alike_or_give_the_stated_size(verdicts):
    chance, model = random.Random(2), QuickModel(QuickRecipe(6, finder_order=1))
    codes = [chance.randbytes(chance.randrange(300)) for _ in range(20)] + [b"\xff" * 300]
    found = [verdicts(model.decode, code, size) for code in codes for size in (7, 200)]
    assert None in found
    assert {len(text) for text in found if text} == {7, 200}


def test_the_likeliest_text_is_within_the_bound_on_its_size():
    model, size = (
        QuickModel(QuickRecipe(8), quick.SideData(0, b"\1" * 256 + bytes(256), False)),
        1 << 22,
    )
    assert model.decode(model.encode(bytes(size), size), size) == bytes(size)
    with pytest.raises(CorruptError, match="too short for its size"):
        model.decode(b"", size)


@pytest.mark.parametrize("place", range(len(BOUNDS)))
def test_a_number_past_its_range_is_refused(place):
    numbers = [*QuickRecipe(), 0]
    numbers[place] = BOUNDS[place][2] + 1
    with pytest.raises(CorruptError, match=BOUNDS[place][0]):
        quick.read(Reader(pack_numbers(numbers)))
