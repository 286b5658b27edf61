import random
import struct

import pytest

from tdagzip import CorruptError
from tdagzip.formats.columns import decode as columns_decoder
from tdagzip.formats.columns import encode as columns_encoder
from tdagzip.formats.columns.decode import Table
from tdagzip.formats.columns.detect import find_tables


def test_a_table_becomes_columns_of_differences(on_every_path):
    text = b"a" + struct.pack("<6I", 100, 130, 132, 140, 144, 143) + b"z"
    converted = on_every_path(columns_decoder.convert, text, [Table(1, 3, (2, 1))], undoing=False)
    assert converted == b"a" + struct.pack(">6i", 100, 32, 12, 30, 8, -1) + b"z"


def test_each_column_gets_the_lag_that_suits_it(on_every_path):
    chance, end, words = random.Random(1), 0x1000, []
    for _ in range(200):  # As Windows lists functions: the start, the end, and a shared record.
        start = end + chance.choice([0, 4])
        end = start + chance.choice([16, 36, 52, 400])
        words += start, end, chance.choice([0x70000, 0x90010])
    text = b"\xff" * 8 + struct.pack("<600I", *words)
    assert on_every_path(find_tables, text) == [Table(8, 200, (2, 1, 0))]


def test_data_with_no_sorted_table_is_declined(prose):
    assert (
        columns_encoder.apply(prose[:9000] + bytes(999) + random.Random(1).randbytes(9000), None)
        is None
    )


@pytest.mark.parametrize(
    ("notes", "cause"),
    [([41], "gap"), ([0, 11], "rows"), ([0, 5, 3], "columns"), ([0, 5, 2, 0, 3], "lag")],
)
def test_a_table_out_of_bounds_is_refused(notes, cause):
    with pytest.raises(CorruptError, match=cause):
        columns_decoder.undo((), [bytes(notes), bytes(40)], 40)
