import struct

import pytest

from tdagzip import CorruptError
from tdagzip.formats.arm64 import decode as arm64_decoder
from tdagzip.formats.arm64 import encode as arm64_encoder
from tdagzip.formats.arm64.decode import Piece


def converted(words, address):
    code = arm64_decoder.convert(struct.pack(f"<{len(words)}I", *words), address, undoing=False)
    return list(struct.unpack(f">{len(words)}I", code))


def test_calls_to_one_function_become_alike_and_plain_jumps_stay():
    assert converted([0x94000001, 0x94000000, 0x97FFFFFF], 0x400) == [0x94000101] * 3
    assert converted([0x14000001, 0x17FFFFFF], 0x400) == [0x14000001, 0x17FFFFFF]


def test_addresses_of_one_page_become_alike_across_a_page_boundary():
    five_pages_on, four_pages_on = 0xB0000023, 0x90000023  # Both to register 3.
    assert converted([five_pages_on, four_pages_on], 0x2FFC) == [0x90000003 | 7 << 5] * 2


def test_the_base_register_comes_before_the_offset():
    load = 0xF9400000 | 2  # ldr x2, [x19, #24]
    assert converted([load | 3 << 10 | 19 << 5], 0) == [load | 19 << 16 | 3 << 5]


def test_a_piece_is_filled_to_whole_words():
    _, (notes, code) = arm64_encoder.apply(b"\x11\x22", [Piece(2, 5)])
    assert notes.data == b"\x02\x05"
    assert arm64_decoder.convert(code.data, 4, undoing=True) == b"\x00\x11\x22\x00"


def test_pieces_that_are_too_many_or_leave_bytes_out_are_declined():
    assert arm64_encoder.apply(bytes(8), [Piece(4, 0)]) is None
    assert arm64_encoder.apply(bytes(8), [Piece(4, 0), Piece(4, 0)]) is None


@pytest.mark.parametrize(
    ("notes", "code", "cause"),
    [(b"\x05\x00", 8, "length"), (b"\x04\x00", 8, "add up"), (b"\x04\x00\x00", 4, "add up")],
)
def test_pieces_that_do_not_fit_are_refused(notes, code, cause):
    with pytest.raises(CorruptError, match=cause):
        arm64_decoder.undo((), [notes, bytes(code)], 4)
