import random
import runpy
import struct
from pathlib import Path

import pytest

from tdagzip import CorruptError
from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.unwind import decode as unwind_decoder
from tdagzip.formats.unwind import encode as unwind_encoder

frames = runpy.run_path(Path(__file__).parent.parent / "cases" / "unwind.py")["frames"]


def converted(data):
    return unwind_encoder.apply(data, None).streams[1].data


@pytest.mark.parametrize("width", [4, 8])
def test_records_come_to_differ_only_in_their_functions_lengths(width):
    text = converted(frames(random.Random(1), 60, width, indexed=False))
    place, records = 20, []
    while length := struct.unpack_from("<I", text, place)[0]:
        records.append(text[place : place + 8 + width] + text[place + 8 + 2 * width :][:4])
        place += 4 + length
    assert len(records) == 60
    assert len(set(records[7:])) == 2  # With handlers and without.


def test_an_index_that_the_records_imply_is_cleared():
    assert converted(frames(random.Random(1), 20))[12:172] == bytes(160)


def test_an_index_that_differs_is_kept():
    data = bytearray(frames(random.Random(1), 20))
    data[100] ^= 1
    assert converted(bytes(data))[:172] == data[:172]


def test_data_with_no_chain_is_declined():
    assert unwind_encoder.apply(bytes(20) + b"\1zR\0" + bytes(500), None) is None


@pytest.mark.parametrize(
    ("notes", "cause"),
    [
        ([33], "gap"),
        ([0, 33], "chain's length"),
        ([0, 16, 2], "width"),
        ([0, 15, 0, 0], "record has the wrong length"),
        ([0, 16, 1, 0], "record has the wrong length"),
        ([0, 16, 0, 25], "index"),
    ],
)
def test_a_chain_out_of_bounds_is_refused(notes, cause):
    text = struct.pack("<II", 12, 1).ljust(32, b"\0")
    with pytest.raises(CorruptError, match=cause):
        unwind_decoder.undo((), [pack_numbers(notes), text], 32)
