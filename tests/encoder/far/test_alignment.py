import random
from array import array

import pytest

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.container.far.corrections import Corrections
from tdagzip.encoder.far import alignment


def pair(seed):
    chance = random.Random(seed)
    old, share = chance.randbytes(300), chance.choice([0, 0.01, 0.1, 0.7])
    return bytes(byte ^ (chance.random() < share) * 77 for byte in old), b"abc" + old


@pytest.mark.parametrize("backwards", [False, True])
def test_the_twins_extend_a_match_alike(on_every_path, backwards):
    def extents():
        chance, extend, found = random.Random(1), alignment.extender(), []
        for ours, theirs in map(pair, range(100)):
            here, drop = chance.randrange(300), chance.randrange(20)
            most = chance.randint(0, here + 1 if backwards else 300 - here)
            tolerance = chance.randint(1, 4), drop, chance.randint(0, drop)
            found.append(extend(ours, here, theirs, here + 3, most, backwards, *tolerance))
        return found

    assert any(0 < gain < length for length, gain, _ in on_every_path(extents))


@pytest.mark.parametrize("replaces", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_corrections_turn_the_old_bytes_into_the_new(on_every_path, seed, replaces):
    new, old = pair(seed)

    def corrected():
        changes = alignment.find_changes(new, 0, old, 3, 300, 5000)
        packed, result = alignment.pack_changes(changes, 4000, replaces), bytearray(old[3:])
        Corrections.read(Reader(packed), 4000, 1300).apply(result, 5000, 5300, -5000)
        return result, packed, alignment.count_surprises(packed)

    assert on_every_path(corrected)[0] == new


@pytest.mark.parametrize(
    "numbers", [(-1, 0, 1, False), (0, 4, 0, False), (1, 0, 4, False), (3, 1, 3, True)]
)
def test_c_refuses_places_outside_its_bytes(needs, numbers):
    needs("the C extension", found=_native.in_use())
    here, there, most, backwards = numbers
    with pytest.raises(ValueError, match="out of range"):
        _native.core.extend_match(b"abcd", here, b"abcd", there, most, backwards, 1, 0, 0)
    with pytest.raises(ValueError, match="out of range"):
        _native.core.apply_corrections(bytearray(4), memoryview(array("Q", [0])), 4, False)
