import random
import struct

import pytest

from tdagzip.formats.multiples import decode as multiples_decoder
from tdagzip.formats.multiples import encode as multiples_encoder
from tdagzip.formats.numbers.form import Form


@pytest.mark.parametrize(("name", "codes"), [("float32", "fi"), ("float64", "dq")])
@pytest.mark.parametrize("scale", [1, 10, 10**5])
def test_decimals_leave_no_remainder(on_every_path, name, codes, scale):
    counts = [0, *random.Random(1).sample(range(-(10**6), 10**6), 299)]
    data = struct.pack(f"<300{codes[0]}", *(count / scale for count in counts))
    expected = struct.pack(f"<300{codes[1]}", *counts), bytes(len(data))
    assert on_every_path(multiples_encoder.split, data, Form(name), scale) == expected


def test_integers_on_either_side_of_zero_leave_one_remainder(on_every_path):
    data = struct.pack("<3i", -993, 7, 2007)
    expected = struct.pack("<3i", -1, 0, 2), struct.pack("<3i", 7, 7, 7)
    assert on_every_path(multiples_encoder.split, data, Form("int32"), 1000) == expected


@pytest.mark.parametrize("name", multiples_decoder.NAMES)
def test_every_kernel_joins_any_counts_alike(on_every_path, name):
    chance = random.Random(1)
    counts = bytes(7) + b"\x80" + chance.randbytes(792)
    for scale in 1, 3, multiples_decoder.MAX_SCALE - 1:
        head = multiples_decoder.NAMES.index(name), 1, 0, scale
        assert len(on_every_path(multiples_decoder.undo, head, [counts, bytes(800)], 800)) == 800
