"""Turns tables of 32-bit words into columns of differences.

A program's relocations, symbols, pointers and lists of functions are rows of little-endian words,
sorted by an address. Addresses never repeat, but the steps between them do. So a word becomes its
difference from one shortly before it, and the table is written a column at a time, with the highest
byte of each word first.

The first stream lists the tables, and the second is the text with each changed in its place. The
twin is formats/columns/columns.c.
"""

import struct

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.formats.columns.table import Table
from tdagzip.formats.in_place import check_noted as check
from tdagzip.formats.transform import Head

__all__ = ["HEAD", "check", "memory", "undo"]

HEAD = ()
MOST_COLUMNS = 8


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, tables, end = Reader(streams[0]), [], 0
    while notes.left:
        start = end + notes.number("the gap before a table", 0, size - end)
        words = (size - start) // 4
        rows = notes.number("a table's count of rows", 1, words)
        width = notes.number("a table's count of columns", 1, min(words // rows, MOST_COLUMNS))
        lags = tuple(notes.number("a column's lag", 0, width) for _ in range(width))
        tables.append(Table(start, rows, lags))
        end = tables[-1].end
    return convert(streams[1], tables, undoing=True)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 64 * sizes[0]  # A table is noted in 4 bytes or more, and takes about 256 as objects.


def convert(text: bytes, tables: list[Table], *, undoing: bool) -> bytes:
    """Rewrite the tables, which lie within `text` and apart, or undo that."""
    if _native.in_use():
        numbers = [n for start, rows, lags in tables for n in (start, rows, len(lags), *lags)]
        return _native.core.columns(text, numbers, undoing)
    converted = bytearray(text)
    for start, rows, lags in tables:
        plain = converted if undoing else text
        for index in range(rows * len(lags)):
            row, column = divmod(index, len(lags))
            place, moved = start + 4 * index, start + 4 * (column * rows + row)
            lag = lags[column]
            base = struct.unpack_from("<I", plain, place - 4 * lag)[0] if 0 < lag <= index else 0
            if undoing:
                word = struct.unpack_from(">I", text, moved)[0] + base
                struct.pack_into("<I", converted, place, word % 2**32)
            else:
                difference = struct.unpack_from("<I", text, place)[0] - base
                struct.pack_into(">I", converted, moved, difference % 2**32)
    return bytes(converted)
