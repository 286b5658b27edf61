"""Builds pages from their rows. The twin is formats/sqlite/writing.c."""

import io
import re
import struct

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.sqlite import cells
from tdagzip.formats.sqlite.cells import MASK, varint

_NUMBER = re.compile(rb"(-?)(\d+)(?:\.(\d+))?")
_HEX = re.compile(rb"(?:[0-9a-f]{2})*")


def write_pages(sizes: list[int], layouts: bytes, rows: bytes, values: bytes, free: bytes) -> bytes:
    """Pages of these sizes, joined. They must use up all four sources."""
    if _native.in_use():
        return _native.core.sqlite_write_pages(sizes, layouts, rows, values, free)
    writer = _Writer(layouts, rows, values, free)
    pages = b"".join(map(writer.page, sizes))
    _require(not (writer.layouts.left or writer.rows.read(1)))
    _require(not (writer.values.left or writer.free.left))
    return pages


class _Writer:
    def __init__(self, layouts: bytes, rows: bytes, values: bytes, free: bytes) -> None:
        self.layouts, self.values, self.free = Reader(layouts), Reader(values), Reader(free)
        self.rows, self.row_id = io.BytesIO(rows), 0

    def page(self, size: int) -> bytes:
        page_type = self.layouts.number("a page's type", 0, cells.TABLE_LEAF)
        _require(page_type in cells.PAGE_TYPES)
        count = self.layouts.number("a page's count of cells", 1, size // 4)
        listed = self.layouts.number("a page's order", 0, 1 << 30)
        free = io.BytesIO(self.free.take(self.layouts.number("a page's free bytes", 0, size)))

        def take_free(length: int) -> bytes:
            return free.read(length).ljust(length, b"\0")

        pointers = cells.header_length(page_type)
        floor, room, built, ages = pointers + 2 * count, size, [], []
        for _ in range(count):
            cell, age = self.cell(page_type, size)
            _require((room := room - len(cell)) >= floor)
            built.append(cell)
            ages.append(age)

        page, top, rank = bytearray(size), size, -1
        header = take_free(pointers - 3)
        order = cells.predicted_order(ages, max(listed - 1, 0))
        for _ in range(count):
            step = self.layouts.number("a cell's step", 0, 2 * count - 1) if listed else 0
            hole = self.layouts.number("a hole's length", 1, size) if step & 1 else 0
            rank = (rank + 1 + step // 2) % count
            cell = built[order[rank]]
            _require((top := top - hole - len(cell)) >= floor)
            page[top : top + len(cell) + hole] = cell + take_free(hole)
            struct.pack_into(">H", page, pointers + 2 * order[rank], top)
        page[floor:top] = take_free(top - floor)
        _require(not free.read(1))
        content = top ^ int.from_bytes(header[2:4], "big")
        page[:pointers] = struct.pack(">B2sHH", page_type, header, count, content) + header[4:]
        return bytes(page)

    def cell(self, page_type: int, size: int) -> tuple[bytes, int]:
        """The next row's cell, and its age."""
        row = self.rows.readline()
        _require(row.endswith(b"\n"))
        fields = row[:-1].split(cells.SEPARATOR)[::-1]

        def field() -> bytes:
            _require(bool(fields))
            return fields.pop()

        child = key = b""
        if page_type in cells.INTERIORS:
            child = _length(field(), 2**32 - 1).to_bytes(4, "big")
        if page_type in cells.TABLES:
            self.row_id = (self.row_id + _integer(field() or b"1")) & MASK
            key = varint(self.row_id)
        if page_type == cells.TABLE_INTERIOR:
            _require(not fields)
            return child + key, 0
        _require(bool(fields))
        if fields[-1].startswith(bytes([cells.PAYLOAD])):
            length, age = _length(field()[1:], 2**31 - 1), 0
            payload = self.values.take(cells.local_length(length, page_type, size))
            if len(payload) < length:
                payload += _length(field(), 2**32 - 1).to_bytes(4, "big")
            _require(not fields)
        else:
            payload, age = self.record(fields[::-1], size)
            length = len(payload)
        return child + varint(length) + key + payload, age

    def record(self, fields: list[bytes], size: int) -> tuple[bytes, int]:
        types, body, age = bytearray(), bytearray(), 0
        for field in fields:
            serial, value = self.value(field, size)
            types += varint(serial)
            body += value
            _require(len(types) + len(body) <= size)
            is_integer = cells.NULL < serial < cells.REAL
            age = cells.age_of(int.from_bytes(value, "big", signed=True)) if is_integer else 0
        # The header's length counts its own bytes.
        own = len(varint(len(types) + len(varint(len(types) + 1))))
        return varint(len(types) + own) + types + body, age

    def value(self, field: bytes, size: int) -> tuple[int, bytes]:
        """Its serial type and its bytes."""
        if not field:
            return cells.NULL, b""
        mark, rest = field[0], field[1:]
        if mark in (cells.OUTSIDE_TEXT, cells.OUTSIDE_BLOB):
            value = self.values.take(_length(rest, size))
            first = cells.TEXTS if mark == cells.OUTSIDE_TEXT else cells.BLOBS
            return first + 2 * len(value), value
        if mark in (cells.HEX_BLOB, cells.BITS):
            _require(bool(_HEX.fullmatch(rest)) and (mark == cells.HEX_BLOB or len(rest) == 16))
            serial = cells.REAL if mark == cells.BITS else cells.BLOBS + len(rest)
            return serial, bytes.fromhex(rest.decode())
        if not field.strip(cells.NUMERALS):
            if b"." in field:
                return cells.REAL, _real(field)
            serial = cells.integer_type(number := _integer(field))
            return serial, (number & MASK).to_bytes(8, "big")[8 - cells.WIDTHS[serial] :]
        text = rest if cells.TEXT <= mark <= cells.BIG_TEXT else field
        text = text.replace(cells.NEWLINE, b"\n")
        if mark in (cells.LITTLE_TEXT, cells.BIG_TEXT):
            wide = bytearray(2 * len(text))
            wide[mark == cells.BIG_TEXT :: 2] = text
            text = bytes(wide)
        return cells.TEXTS + 2 * len(text), text


def _decimal(field: bytes) -> tuple[bool, int, int]:
    """Whether it is negative, its digits as one number, and how many follow the point."""
    if not (found := _NUMBER.fullmatch(field)):
        raise CorruptError("a database's row has a malformed number")
    sign, whole, fraction = found.groups(b"")
    _require(len(whole + fraction) <= cells.MOST_DIGITS)
    return bool(sign), int(whole + fraction), len(fraction)


def _integer(field: bytes) -> int:
    negative, digits, places = _decimal(field)
    _require(not places)
    return cells.signed(-digits if negative else digits)


def _length(field: bytes, most: int) -> int:
    _require(0 <= (number := _integer(field)) <= most)
    return number


def _real(field: bytes) -> bytes:
    """The nearest double. Python divides integers exactly before it rounds, on any machine."""
    negative, digits, places = _decimal(field)
    _require(digits < 2**53)
    magnitude = digits / 10**places
    return struct.pack(">d", -magnitude if negative else magnitude)


def _require(condition: bool) -> None:
    if not condition:
        raise CorruptError("a database's rows do not fit its pages")
