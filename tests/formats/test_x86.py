from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip.formats.x86 import decode as x86

PARTS = [*(bytes([byte]) for byte in b"\xe8\xe9\x00\xff\x01\x80\x48\x8b\x05"), b"\x4c\x8d\x3d"]
CODE = st.lists(st.sampled_from([*PARTS, b"\x89\x05"]), max_size=60).map(b"".join)


@settings(max_examples=300)
@given(CODE)
def test_the_transform_is_undone_on_every_path(on_every_path, text):
    converted = on_every_path(x86.convert, text, undoing=False)
    assert on_every_path(x86.convert, converted, undoing=True) == text


def test_calls_to_one_function_become_alike():
    calls = b"".join(b"\xe8" + (0x1234 - end).to_bytes(4, "little") for end in (5, 10, 15))
    assert x86.convert(calls, undoing=False) == b"\xe8\x00\x12\x34\x00" * 3


def test_a_move_is_changed_only_in_64_bit_code():
    move = b"\x8b\x05\x10\x00\x00\x00"
    assert x86.convert(move, undoing=False) == move
    converted = x86.convert(b"\x48" + move + move, undoing=False)
    assert converted == b"\x48\x8b\x05\x00\x00\x17\x00\x8b\x05\x00\x00\x1d\x00"
