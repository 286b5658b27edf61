from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip.methods.mix import filters

CODE = st.lists(st.sampled_from(b"\xe8\xe9\x00\xff\x01\x80"), max_size=60).map(bytes)


@settings(max_examples=300)
@given(CODE)
def test_the_x86_filter_is_undone_on_every_path(on_every_path, text):
    converted = on_every_path(filters.convert, filters.X86, text, undoing=False)
    assert on_every_path(filters.convert, filters.X86, converted, undoing=True) == text


def test_calls_to_one_function_become_alike():
    calls = b"".join(b"\xe8" + (0x1234 - end).to_bytes(4, "little") for end in (5, 10, 15))
    assert filters.convert(filters.X86, calls, undoing=False) == b"\xe8\x00\x12\x34\x00" * 3
