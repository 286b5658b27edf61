import random

import pytest

from tdagzip.encoder import records


@pytest.mark.parametrize("length", [4, 13, 100])
def test_the_length_of_a_record_is_found_on_every_path(on_every_path, length):
    rng = random.Random(length)
    fixed = rng.randbytes(length // 2)
    data = b"".join(fixed + rng.randbytes(length - len(fixed)) for _ in range(2400 // length))
    assert on_every_path(records.find_stride, data) == length


@pytest.mark.parametrize(
    "data", [b"", b"short", bytes(2000), random.Random(1).randbytes(2000)], ids=range(4)
)
def test_data_without_records_has_no_stride(data):
    assert records.find_stride(data) == 0
