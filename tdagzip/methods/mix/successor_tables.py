"""A table of successors lists the likeliest bytes after each byte. This is how one travels.

models/mix/spelling.py says how the model uses it.
"""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.methods.mix.common_successors import ROWS

FIRST_LIST, LISTED = 14, 30
TABLE_SIZE = 256 * LISTED
LONGEST_PACKED = 256 + TABLE_SIZE

FILLER = b"\xff"

COMMON = b"".join(ROWS.get(chr(previous), b"").ljust(LISTED, FILLER) for previous in range(256))


def pack(table: bytes) -> bytes:
    """The length of each row without its filler, then the rows."""
    rows = [table[start : start + LISTED].rstrip(FILLER) for start in range(0, TABLE_SIZE, LISTED)]
    return bytes(map(len, rows)) + b"".join(rows)


def unpack(packed: bytes) -> bytes:
    """Undo `pack`."""
    reader = Reader(packed)
    lengths = reader.take(256)
    if max(lengths) > LISTED or 256 + sum(lengths) != len(packed):
        raise CorruptError("the table's rows have the wrong lengths")
    return b"".join(reader.take(length).ljust(LISTED, FILLER) for length in lengths)
