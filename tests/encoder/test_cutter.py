import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdagzip.encoder.cutter import Cutter, Cutting


def cut(parts, block_size):
    cutter = Cutter(Cutting(block_size), room=None)
    cuts = [one for part in parts for one in cutter.feed(memoryview(part))]
    return [one.literals for one in (*cuts, *cutter.flush(last=True))]


@pytest.mark.parametrize(
    ("length", "sizes"),
    [
        (0, []),
        (160, [160]),
        (161, [81, 80]),
        (319, [160, 159]),
        (320, [160, 160]),
        (330, [160, 160, 10]),
        (331, [160, 160, 6, 5]),
        (520, [160, 160, 100, 100]),
    ],
)
def test_blocks_go_out_in_equal_pairs_unless_lone_or_tiny(length, sizes):
    assert [len(block) for block in cut([bytes(length)], 160)] == sizes


@given(st.lists(st.binary(max_size=100)), st.integers(1, 40))
def test_cuts_do_not_depend_on_how_the_bytes_arrive(parts, block_size):
    whole = b"".join(parts)
    blocks = cut(parts, block_size)
    assert blocks == cut([whole], block_size)
    assert b"".join(blocks) == whole
    assert all(1 <= len(block) <= block_size for block in blocks)
