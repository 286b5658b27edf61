import random

import pytest

import tdagzip
from tdagzip.encoder.far import anchors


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
@pytest.mark.parametrize("key", [16, 64])
def test_the_twins_note_the_same_hits_in_a_table_that_overflows(on_every_path, bits, key):
    def hits():
        table, chance = anchors.Table(bits, 16, key), random.Random(1)
        pieces = [chance.randbytes(600) for _ in range(6)]
        return [list(table.note(chance.choice(pieces), 600 * n, 1000, 1500)) for n in range(25)]

    assert any(on_every_path(hits))


def test_a_frame_with_far_repeats_is_the_same_on_every_path(on_every_path):
    data = (random.Random(1).randbytes(1500) + bytes(2700)) * 2
    packed = on_every_path(tdagzip.compress, data, level=1, block_size=4096, window=1 << 20)
    assert len(packed) < 2000
    assert on_every_path(tdagzip.decompress, packed) == data
