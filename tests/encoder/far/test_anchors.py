import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip import _native
from tdagzip.encoder.far import anchors, finder


@pytest.fixture
def core(needs):
    needs("the C extension", found=_native.in_use())
    return _native.core


def found(data, spacing):
    return list(zip(*anchors.find(data, spacing), strict=True))


@pytest.mark.parametrize("spacing", [2, 32, 256])
@pytest.mark.parametrize("size", [0, 63, 64, 319, 320, 321, 577, 3000])
def test_the_twins_find_the_same_anchors(on_every_path, size, spacing):
    places = on_every_path(found, random.Random(size).randbytes(size), spacing)
    assert places or size < 3000


def test_a_repeat_has_the_anchors_of_its_source_and_zeros_have_none():
    noise = random.Random(1).randbytes(5000)
    moved = found(bytes(1001) + noise, 64)
    assert moved[0][0] > 990
    assert [(place - 1001, value) for place, value in moved[-50:]] == found(noise, 64)[-50:]


@pytest.mark.parametrize("bits", [3, 8])
def test_the_twins_note_the_same_hits_in_a_table_that_overflows(on_every_path, bits):
    def hits():
        table, chance = anchors.Table(bits, 16), random.Random(1)
        pieces = [chance.randbytes(600) for _ in range(6)]
        return [list(table.note(chance.choice(pieces), 600 * n, 1000, 1500)) for n in range(25)]

    assert any(on_every_path(hits))


@given(st.integers(0, 79), st.integers(0, 79), st.integers(0, 80), st.booleans())
def test_the_twins_measure_the_same_agreement(core, here, change, most, backwards):
    ours = bytes(range(80))
    theirs = b"abc" + ours[:change] + b"\xff" + ours[change + 1 :]
    most = min(most, here + 1 if backwards else 80 - here)
    arguments = ours, here, theirs, here + 3, most, backwards
    assert core.agreement(*arguments) == finder.agreement(*arguments)


@pytest.mark.parametrize(
    "numbers", [(-1, 0, 1, False), (0, 4, 0, False), (1, 0, 4, False), (3, 1, 3, True)]
)
def test_c_refuses_places_outside_its_bytes(core, numbers):
    here, there, most, backwards = numbers
    with pytest.raises(ValueError, match="out of range"):
        core.agreement(b"abcd", here, b"abcd", there, most, backwards)


def test_a_frame_with_far_repeats_is_the_same_on_every_path(on_every_path):
    data = (random.Random(1).randbytes(1500) + bytes(2700)) * 2
    packed = on_every_path(tdagzip.compress, data, level=1, block_size=4096, window=1 << 20)
    assert len(packed) < 2000
    assert on_every_path(tdagzip.decompress, packed) == data
