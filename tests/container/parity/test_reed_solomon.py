import random

import pytest

from tdagzip import _native
from tdagzip.container.parity.reed_solomon import ROW, encode, restore


@pytest.mark.parametrize("kernel", _native.kernels())
@pytest.mark.parametrize(("rows", "count"), [(1, 1), (1, 5), (8, 8), (37, 5), (70, 19)])
def test_any_rows_up_to_the_count_are_restored(monkeypatch, kernel, rows, count):
    draw = random.Random(rows)
    data = draw.randbytes(rows * ROW)
    monkeypatch.setenv(_native.VARIABLE, "python")
    parity = encode(data, count)
    monkeypatch.setenv(_native.VARIABLE, kernel)
    assert encode(data, count) == parity
    for losses in count, draw.randint(1, count):
        lost = sorted(draw.sample(range(rows + count), losses))
        left = bytearray(data + parity)
        for row in lost:
            left[row * ROW : (row + 1) * ROW] = bytes(ROW)
        restored = restore(bytes(left[: len(data)]), bytes(left[len(data) :]), lost)
        assert restored == b"".join(data[row * ROW : (row + 1) * ROW] for row in lost)
