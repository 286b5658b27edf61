import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdagzip import CorruptError
from tdagzip.coders.varint import MAX_VARINT, Reader, pack_numbers
from tdagzip.methods.tree.repeats import decode as repeats


@given(st.lists(st.integers(0, MAX_VARINT)))
def test_numbers_come_back(numbers):
    reader = Reader(pack_numbers(numbers))
    assert [reader.number() for _ in numbers] == numbers
    assert reader.left == 0


def test_seven_bits_go_in_each_byte_lowest_first():
    assert pack_numbers([0, 127, 128, 300]) == b"\0\x7f\x80\x01\xac\x02"
    assert pack_numbers([MAX_VARINT]) == b"\xff" * 8 + b"\x7f"


def test_a_range_includes_its_ends_and_a_refusal_names_the_number():
    reader = Reader(bytes([3, 5, 2, 6]))
    assert [reader.number("the width", 3, 5) for _ in range(2)] == [3, 5]
    for _ in range(2):
        with pytest.raises(CorruptError, match="the width is out of range"):
            reader.number("the width", 3, 5)


# A careless reader would take each of these for 1.
ODD_FORMS = {
    "a needless byte": (b"\x81\0", "malformed"),
    "eight needless bytes": (b"\x81" + b"\x80" * 7 + b"\0", "malformed"),
    "ten bytes, for 2^64 + 1": (b"\x81" + b"\x80" * 8 + b"\x02", "malformed"),
    "2^32 + 1": (pack_numbers([2**32 + 1]), "out of range"),
    "2^62 + 1": (pack_numbers([2**62 + 1]), "out of range"),
}


@pytest.mark.parametrize("name", ODD_FORMS)
def test_python_and_c_refuse_an_odd_form_alike(on_every_path, refused_on_every_path, name):
    """The list of copies is the one place where C reads varints."""
    one, cause = ODD_FORMS[name]
    assert on_every_path(repeats.restore, b"a", b"\1\x64\1", 101) == b"a" * 101
    for copies in one + b"\x64\1", b"\1\x64" + one:
        refused_on_every_path(cause, repeats.restore, b"a", copies, 101)


def test_a_number_that_is_cut_short_is_refused(refused_on_every_path):
    with pytest.raises(CorruptError, match="ends early"):
        Reader(b"\x81").number()
    refused_on_every_path("do not add up", repeats.restore, b"a", b"\1\x64\x81", 101)


@pytest.mark.parametrize("length", [127, 128, 16_383, 16_384, 2**21 - 1, 2**21])
def test_python_and_c_read_a_number_at_each_change_of_length(on_every_path, length):
    copies = pack_numbers([1, length, 1])
    assert on_every_path(repeats.restore, b"a", copies, length + 1) == b"a" * (length + 1)
