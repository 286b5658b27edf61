import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.methods.mix import filters
from tdagzip.transforms.samples import Samples

PARTS = [*(bytes([byte]) for byte in b"\xe8\xe9\x00\xff\x01\x80\x48\x8b\x05"), b"\x4c\x8d\x3d"]
CODE = st.lists(st.sampled_from([*PARTS, b"\x89\x05"]), max_size=60).map(b"".join)


@settings(max_examples=300)
@given(CODE)
def test_the_x86_filter_is_undone_on_every_path(on_every_path, text):
    converted = on_every_path(filters.convert, filters.X86, text, undoing=False)
    assert on_every_path(filters.convert, filters.X86, converted, undoing=True) == text


def test_calls_to_one_function_become_alike():
    calls = b"".join(b"\xe8" + (0x1234 - end).to_bytes(4, "little") for end in (5, 10, 15))
    assert filters.convert(filters.X86, calls, undoing=False) == b"\xe8\x00\x12\x34\x00" * 3


def test_a_move_is_changed_only_in_64_bit_code():
    move = b"\x8b\x05\x10\x00\x00\x00"
    assert filters.convert(filters.X86, move, undoing=False) == move
    converted = filters.convert(filters.X86, b"\x48" + move + move, undoing=False)
    assert converted == b"\x48\x8b\x05\x00\x00\x17\x00\x8b\x05\x00\x00\x1d\x00"


@pytest.mark.parametrize(
    "chosen", [filters.NONE, filters.X86, filters.Filter(2, Samples(3, 1, 1, 2, 4, 640, 2))]
)
def test_a_filter_is_read_as_it_was_written(chosen):
    assert filters.unpack(Reader(filters.pack(chosen))) == chosen


@pytest.mark.parametrize(
    ("field", "value", "word"),
    [
        ("width", 4, "width"),
        ("offset", 2, "offset"),
        ("channels", 0, "channels"),
        ("columns", 7, "columns"),
        ("kept", 3, "kept"),
        ("groups", 9, "groups"),
        ("rate", 27, "rate"),
        ("shift", 13, "shift"),
    ],
)
def test_a_setting_out_of_range_is_refused(field, value, word):
    packed = filters.pack(filters.Filter(2, Samples(2)._replace(**{field: value})))
    with pytest.raises(CorruptError, match=word):
        filters.unpack(Reader(packed))
