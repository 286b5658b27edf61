import random

import pytest

from tdagzip import _native
from tdagzip.container.parity.stripes import seal


@pytest.mark.parametrize("kernel", _native.kernels()[:-1])
@pytest.mark.parametrize(("size", "share"), [(1, 200), (9000, 200), (300_000, 100), (20_000, 9000)])
def test_c_writes_the_stripe_that_python_does(monkeypatch, kernel, size, share):
    data = random.Random(size).randbytes(size)
    monkeypatch.setenv(_native.VARIABLE, "python")
    expected = b"".join(seal([data], share))
    monkeypatch.setenv(_native.VARIABLE, kernel)
    assert b"".join(seal([data[:777], b"", data[777:]], share)) == expected
