import random

import pytest

from tdagzip import CorruptError
from tdagzip.encoder import successors
from tdagzip.methods.mix import successor_tables


def test_a_packed_table_comes_back():
    table, _ = successors.list_successors(random.Random(1).randbytes(20_000) + b"a\xff" * 9)
    assert successor_tables.unpack(successor_tables.pack(table)) == table


@pytest.mark.parametrize(("length", "present"), [(31, 31), (5, 4), (5, 6)])
def test_a_row_that_is_too_long_or_not_as_stated_is_refused(length, present):
    with pytest.raises(CorruptError, match="wrong lengths"):
        successor_tables.unpack(bytes([length, *bytes(255 + present)]))
