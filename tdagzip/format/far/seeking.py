"""Reads a range from the middle of a frame, and decodes only the blocks that it depends on."""

import heapq
import zlib
from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tdagzip.errors import CorruptError
from tdagzip.format.blocks import Block, blaming, decode_block
from tdagzip.format.far import blocks as far
from tdagzip.format.far.base import Base, require
from tdagzip.format.far.copies import Copy
from tdagzip.format.far.window import MOST_IN_MEMORY
from tdagzip.format.index import Index
from tdagzip.format.markers import FAR
from tdagzip.methods.prior import PrimedModel

_BYTES_A_COPY = 200  # A tuple and its numbers.


class _Layout(NamedTuple):
    """Where a block's bytes come from."""

    copies: list[Copy]
    copied: list[int]  # Before each copy, and after the last.
    sources: set[int]  # The checksums of the blocks that its copies may use, with its own.


class _Wanted(NamedTuple):
    """Some bytes of the frame, and their place in the result. The last in the frame sorts first."""

    minus_start: int
    length: int
    place: int
    sources: set[int] | None  # If they were copied, the blocks that they may come from.


class Seeker:
    """Follows copies back to literals. What it decodes it keeps, as far as `room` allows.

    `admit` sees each block before it is decoded, and may refuse it by raising.
    """

    def __init__(
        self,
        index: Index,
        prior: PrimedModel | None,
        base: Base | None,
        admit: Callable[[Block], object],
        room: Callable[[int], int],
    ) -> None:
        self._index, self._prior, self._base = index, prior, base
        self._admit, self._room = admit, room
        # By a block's start: its layout and, once they are needed, its literals.
        self._kept: OrderedDict[int, tuple[_Layout, bytes | None]] = OrderedDict()
        self._held = 0

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` original bytes from `position`, but not past the end of their block."""
        start, block = self._index.block_at(position)
        header, origin = block.header, start - block.header.offset
        result = bytearray(min(count, start + header.size - position))
        base = block.frame.base and require(block.frame.base, self._base)
        # Copies only point back, so going from the end visits each block once.
        waiting = [_Wanted(origin - position, len(result), 0, None)]
        while waiting:
            wanted = heapq.heappop(waiting)
            if base and wanted.minus_start > 0:
                end = wanted.place + wanted.length
                result[wanted.place : end] = base.read(-wanted.minus_start, wanted.length)
            else:
                for earlier in self._fill(result, origin, wanted):
                    heapq.heappush(waiting, earlier)
        if len(result) < header.size:
            return bytes(result)
        with blaming(header):
            if zlib.crc32(result) != header.checksum:
                raise CorruptError("checksum mismatch")
        # Later blocks can now copy from this one without following its own copies.
        self._keep(start, _Layout([], [0], set()), whole := bytes(result))
        return whole

    def _fill(self, result: bytearray, origin: int, wanted: _Wanted) -> Iterator[_Wanted]:
        """Put in the literals that the first block of `wanted` has, and yield what is left."""
        position, place = -wanted.minus_start, wanted.place
        start, block = self._index.block_at(origin + position)
        header = block.header
        if wanted.sources is not None and header.checksum not in wanted.sources:
            raise CorruptError("a block belongs to another frame")
        end = min(position + wanted.length, header.offset + header.size)
        if beyond := position + wanted.length - end:
            yield _Wanted(-end, beyond, place + end - position, wanted.sources)

        copies, copied, sources = self._layout(start)
        number = bisect_right(copies, position, key=lambda copy: copy.end)
        while position < end:
            copy = copies[number] if number < len(copies) else Copy(end, 0, 0)
            if position < copy.start:
                count = min(copy.start, end) - position
                first = position - header.offset - copied[number]
                result[place : place + count] = self._literals(start)[first : first + count]
            else:
                count = min(copy.end, end) - position
                yield _Wanted(copy.distance - position, count, place, sources)
                number += 1
            position, place = position + count, place + count

    def _layout(self, start: int) -> _Layout:
        if start not in self._kept:
            layout = _Layout([], [0], set())
            if self._index.block_at(start)[1].header.method == FAR:
                block = self._load(start)
                found = far.copies_of(block)
                with blaming(block.header):
                    layout = _Layout(list(found), [0], found.sources | {block.header.checksum})
            for copy in layout.copies:
                layout.copied.append(layout.copied[-1] + copy.length)
            self._keep(start, layout, None)
        self._kept.move_to_end(start)
        return self._kept[start][0]

    def _literals(self, start: int) -> bytes:
        layout, literals = self._kept[start]
        if literals is None:
            block = self._load(start)
            if block.header.method == FAR:
                literals = far.job_for(block, self._base)().literals
            else:
                literals = decode_block(block, self._prior)
            self._keep(start, layout, literals)
        return literals

    def _load(self, start: int) -> Block:
        _, block = next(self._index.blocks(start))
        self._admit(block)
        return block

    def _keep(self, start: int, layout: _Layout, literals: bytes | None) -> None:
        self._held += _size(layout, literals) - _size(*self._kept.pop(start, (None, None)))
        self._kept[start] = layout, literals
        while len(self._kept) > 1 and self._held > min(self._room(self._held), MOST_IN_MEMORY):
            self._held -= _size(*self._kept.popitem(last=False)[1])


def _size(layout: _Layout | None, literals: bytes | None) -> int:
    return len(literals or b"") + (_BYTES_A_COPY * len(layout.copied) if layout else 0)
