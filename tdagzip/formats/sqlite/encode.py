"""Spells pages' cells as rows of text. The twin of `read_page` is formats/sqlite/reading.c."""

import re
import struct
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.sqlite import cells
from tdagzip.formats.sqlite.cells import MASK
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied

ROWS = StreamType(Kind.LINES)

_TEXT_SHARE = 3 / 4
_LONG_TEXT = 384  # From here a text is more like a file than a field, and may hold base64.
_LONG_BLOB = 65  # Shorter ones are mostly keys and hashes, which outside would pass for noise.
_UNSPELLABLE = re.compile(rb"[\0-\x08\x1e\x1f]")

Extent = tuple[int, int]  # A start and a length.


class Copy(NamedTuple):
    """Free bytes that repeat living ones, as a page's do when its cells have moved to another."""

    start: int
    length: int
    source: int


class Page(NamedTuple):
    """Where a page lies, and for each of its cells that overflow, where that goes on."""

    start: int
    size: int
    chains: tuple[list[Extent], ...] = ()
    copies: tuple[Copy, ...] = ()


class Spelled(NamedTuple):
    """A page in the parts that writing.py builds it from."""

    layout: bytes
    rows: bytes
    values: bytes
    free: bytes
    row_id: int  # The last.
    # For each cell that overflows: where it ends in `values`, its next page and the bytes to come.
    spills: list[tuple[int, int, int]]


def apply(data: bytes, pages: list[Page]) -> Applied | None:
    if not pages or max(page.start + page.size for page in pages) > len(data):
        return None
    data = without_copies(data, pages)
    layouts, rows, values, free = bytearray(), bytearray(), bytearray(), bytearray()
    overflow, extents, gaps = list[Extent](), list[Extent](), list[int]()
    row_id = last_overflow = 0
    for start, size, chains, _ in pages:
        if not (page := read_page(data[start : start + size], row_id)):
            return None
        done, row_id = 0, page.row_id
        for (end, _, _), chain in zip(page.spills, chains, strict=False):
            values += page.values[done:end]
            done = end
            for first, length in chain:
                gaps.append(len(values) - last_overflow)
                values += data[first : first + length]
                last_overflow = len(values)
            overflow += chain
        values += page.values[done:]
        layouts += page.layout
        rows += page.rows
        free += page.free
        extents.append((start, size))

    rest, done = [], 0
    for start, length in sorted(overflow + extents):
        if start < done or start + length > len(data):
            return None
        rest.append(data[done:start])
        done = start + length
    places, end = list[int](), 0
    for number, (start, length) in enumerate(overflow + extents):
        distance = 2 * (start - end) if start >= end else 2 * (end - start) - 1
        places += *gaps[number : number + 1], distance, length
        end = start + length
    end = 0
    for start, length, source in sorted(copy for page in pages for copy in page.copies):
        places += start - end, length, source
        end = start + length
    streams = [
        Stream(SIDE, pack_numbers(places)),
        Stream(SIDE, bytes(layouts)),
        Stream(ROWS, bytes(rows)),
        Stream(ROWS if len(rows) > len(values) and _is_text(free) else UNKNOWN, bytes(free)),
        Stream(UNKNOWN, b"".join([values, *rest, data[done:]])),
    ]
    taken = sum(length for _, length in overflow + extents)
    return Applied((taken, len(overflow)), streams)


def without_copies(data: bytes, pages: list[Page]) -> bytes:
    """The same, with zeros in place of the pages' copies."""
    if not any(page.copies for page in pages):
        return data
    cleared = bytearray(data)
    for page in pages:
        for start, length, _ in page.copies:
            cleared[start : start + length] = bytes(length)
    return bytes(cleared)


def _is_text(free: bytearray) -> bool:
    """Free space holds old cells, whose texts the model can match only in the rows' own stream."""
    visible = len(free) - len(free.translate(None, bytes(range(32, 127))))
    return visible > _TEXT_SHARE * (len(free) - free.count(0))


def read_page(page: bytes, row_id: int = 0) -> Spelled | None:
    """None unless it is a sound page with some cells. `row_id` is the last one before it."""
    if _native.in_use():
        parts = _native.core.sqlite_read_page(page, cells.signed(row_id))
        return parts and Spelled(*parts[:5], list(struct.iter_unpack("3I", parts[5])))
    try:
        return _Reader(page, row_id).spell()
    except _UnsoundError:
        return None


class _UnsoundError(Exception):
    """SQLite would not have written this page."""


def _require(condition: bool) -> None:
    if not condition:
        raise _UnsoundError


class _Reader:
    def __init__(self, page: bytes, row_id: int) -> None:
        self.page, self.place, self.row_id = page, 0, row_id
        self.values, self.spills = bytearray(), list[tuple[int, int, int]]()

    def spell(self) -> Spelled:
        page, size = self.page, len(self.page)
        _require(cells.SMALLEST_PAGE <= size <= cells.LARGEST_PAGE and page[0] in cells.PAGE_TYPES)
        count, content = struct.unpack_from(">HH", page, 3)
        pointers = cells.header_length(page[0])
        floor = pointers + 2 * count
        _require(0 < count <= size // 4 and floor <= size)
        starts = struct.unpack_from(f">{count}H", page, pointers)
        rows, ends, ages, room = bytearray(), [], [], size
        for start in starts:
            self.place = start
            fields, age = self.cell()
            _require(start >= floor and (room := room - (self.place - start)) >= floor)
            rows += cells.SEPARATOR.join(fields) + b"\n"
            ends.append(self.place)
            ages.append(age)

        order = sorted(range(count), key=starts.__getitem__, reverse=True)
        holes, top = [], size
        for cell in order:
            _require(ends[cell] <= top)
            holes.append(page[ends[cell] : top])
            top = starts[cell]
        header = page[1:3] + (content ^ top).to_bytes(2, "big") + page[7:pointers]
        free = b"".join([header, *holes, page[floor:top]]).rstrip(b"\0")

        def steps(settled: int) -> list[int]:
            ranks = {cell: rank for rank, cell in enumerate(cells.predicted_order(ages, settled))}
            return [(b - a - 1) % count for a, b in pairwise([-1, *map(ranks.__getitem__, order)])]

        # The lowest cells were added last, for as far up as their ages fall.
        first = count - 1
        while first and ages[order[first - 1]] < ages[order[first]]:
            first -= 1
        youngest = max(1, *(ages[cell] for cell in order[: first + 1]))
        settled = max(0, youngest, key=lambda settled: steps(settled).count(0))
        listing: list[int] = []
        for step, hole in zip(steps(settled), holes, strict=True):
            listing += (2 * step + 1, len(hole)) if hole else (2 * step,)
        listed = 1 + settled if settled or any(listing) else 0
        layout = pack_numbers([page[0], count, listed, len(free), *(listing if listed else ())])
        row_id = cells.signed(self.row_id)
        return Spelled(layout, bytes(rows), bytes(self.values), free, row_id, self.spills)

    def cell(self) -> tuple[list[bytes], int]:
        """The fields of its row, and its age."""
        page_type, fields = self.page[0], []
        if page_type in cells.INTERIORS:
            fields.append(b"%d" % int.from_bytes(self.take(4), "big"))
        length = self.varint() if page_type != cells.TABLE_INTERIOR else 0
        if page_type in cells.TABLES:
            before, self.row_id = self.row_id, self.varint()
            change = cells.signed(self.row_id - before)
            fields.append(b"" if change == 1 else b"%d" % change)
        if page_type == cells.TABLE_INTERIOR:
            return fields, 0
        _require(length < 2**31)
        local = cells.local_length(length, page_type, len(self.page))
        payload = self.take(local)
        if local == length and (record := _Reader(payload, 0).record(self.values.extend)):
            return fields + record[0], record[1]
        self.values += payload
        fields.append(b"%c%d" % (cells.PAYLOAD, length))
        if local < length:
            following = int.from_bytes(self.take(4), "big")
            fields.append(b"%d" % following)
            self.spills.append((len(self.values), following, length - local))
        return fields, 0

    def record(self, put_outside: Callable[[bytes], None]) -> tuple[list[bytes], int] | None:
        """Its fields and age, or None if a number in it could have been shorter."""
        end, types, age = self.varint(), [], 0
        own = self.place
        while self.place < end:
            types.append(self.varint())
        _require(self.place == end > own)
        values = [self.take(_width(serial)) for serial in types]
        _require(self.place == len(self.page))
        if own > 1 and len(cells.varint(end - 1)) < own:
            return None
        for serial, value in zip(types, values, strict=True):
            if cells.NULL < serial < cells.REAL:
                if (
                    cells.integer_type(number := int.from_bytes(value, "big", signed=True))
                    != serial
                ):
                    return None
                age = cells.age_of(number)
            else:
                age = 0
        return [_field(*pair, put_outside) for pair in zip(types, values, strict=True)], age

    def take(self, length: int) -> bytes:
        self.place += length
        _require(self.place <= len(self.page))
        return self.page[self.place - length : self.place]

    def varint(self) -> int:
        start, number = self.place, 0
        for _ in range(8):
            number = number << 7 | (byte := self.take(1)[0]) & 127
            if byte < 128:
                break
        else:
            number = (number << 8 | self.take(1)[0]) & MASK
        _require(len(cells.varint(number)) == self.place - start)
        return number


def _width(serial: int) -> int:
    _require(not cells.ONE < serial < cells.BLOBS)
    return cells.WIDTHS[serial] if serial < cells.BLOBS else (serial - cells.BLOBS) // 2


def _field(serial: int, value: bytes, put_outside: Callable[[bytes], None]) -> bytes:
    if serial == cells.NULL:
        return b""
    if serial == cells.REAL:
        return _real(value)
    if serial < cells.BLOBS:
        return b"%d" % (int.from_bytes(value, "big", signed=True) + (serial == cells.ONE))
    if serial % 2 == 0 and len(value) < _LONG_BLOB:
        return bytes([cells.HEX_BLOB]) + value.hex().encode()
    if serial % 2 and len(value) < _LONG_TEXT and (text := _text(value)):
        return text
    put_outside(value)
    return b"%c%d" % (cells.OUTSIDE_TEXT if serial % 2 else cells.OUTSIDE_BLOB, len(value))


def _text(value: bytes) -> bytes | None:
    mark = b"" if value.strip(cells.NUMERALS) else bytes([cells.TEXT])
    if value and len(value) % 2 == 0:
        if not any(value[1::2]):
            mark, value = bytes([cells.LITTLE_TEXT]), value[::2]
        elif not any(value[::2]):
            mark, value = bytes([cells.BIG_TEXT]), value[1::2]
    return None if _UNSPELLABLE.search(value) else mark + value.replace(b"\n", cells.NEWLINE)


def _real(value: bytes) -> bytes:
    """A decimal that gives these very bits, as people type them, or else the bits."""
    magnitude = abs(struct.unpack(">d", value)[0])
    for places in range(1, cells.MOST_DIGITS):
        scale = float(10**places)
        if not (scaled := magnitude * scale) < 10**15:
            break
        if (digits := (int(2 * scaled) + 1) // 2) / scale == magnitude:
            whole, fraction = divmod(digits, 10**places)
            return b"%b%d.%0*d" % (b"-" * (value[0] >> 7), whole, places, fraction)
    return bytes([cells.BITS]) + value.hex().encode()
