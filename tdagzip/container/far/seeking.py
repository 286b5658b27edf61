"""Reads a range from the middle of a frame, and decodes only the blocks that it depends on."""

import heapq
import zlib
from array import array
from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from typing import NamedTuple

from tdagzip.container.blocks import Block, blaming, decode_block
from tdagzip.container.far import blocks as far
from tdagzip.container.far.base import Base, require
from tdagzip.container.far.copies import CopyList
from tdagzip.container.far.corrections import Corrections
from tdagzip.container.far.reference import Opened, Range
from tdagzip.container.far.salvage import Salvage
from tdagzip.container.far.window import MOST_IN_MEMORY
from tdagzip.container.index import Index
from tdagzip.container.markers import FAR
from tdagzip.errors import CorruptError
from tdagzip.methods.prior import PrimedModel

_BYTES_A_SOURCE = 100  # A number, and its place in a set.


class _BlockMap:
    """Where a block's bytes come from. Its copies are in arrays, as there can be millions."""

    def __init__(self, copies: CopyList | None = None, sources: Set[int] = frozenset()) -> None:
        self.sources = sources  # The checksums of the blocks that its copies may use, with its own.
        self.starts, self.distances = array("q"), array("q")
        self.copied = array("q", [0])  # Before each copy, and after the last.
        self.corrections = copies.corrections if copies else Corrections()
        for copy in copies or ():
            self.starts.append(copy.start)
            self.distances.append(copy.distance)
            self.copied.append(self.copied[-1] + copy.length)

    def runs(self, start: int, end: int) -> Iterator[tuple[int, int, int, int]]:
        """Each run from `start` up to `end`: its start and end, its distance, which is 0 for
        literals, and how many of the block's bytes are copied before it."""
        number = max(bisect_right(self.starts, start) - 1, 0)
        while start < end:
            first = self.starts[number] if number < len(self.starts) else end
            if start < first:
                yield start, min(first, end), 0, self.copied[number]
                start = first
                continue
            last = first + self.copied[number + 1] - self.copied[number]
            if start < last:
                yield start, min(last, end), self.distances[number], self.copied[number]
            start, number = max(start, last), number + 1

    @property
    def memory(self) -> int:
        arrays = 3 * self.copied.itemsize * len(self.copied) + self.corrections.memory
        return arrays + _BYTES_A_SOURCE * len(self.sources)


_Kept = tuple[_BlockMap, bytes | None]  # A block's layout and, once they are needed, its literals.


class _Wanted(NamedTuple):
    """Some bytes of the frame, and their place in the result. The last to end sorts first."""

    minus_end: int
    start: int
    shift: int  # From a position in the frame to its place in the result.
    sources: Set[int]  # The checksums of the blocks that they may come from.


class _Repeat(NamedTuple):
    """Bytes that lie at two places in the result."""

    place: int
    source: int
    length: int

    def apply(self, result: bytearray) -> None:
        place, source, length = self
        result[place : place + length] = result[source : source + length]


class _Correcting(NamedTuple):
    """Corrections for some bytes of the result, once those have been copied."""

    corrections: Corrections
    start: int
    end: int
    shift: int

    def apply(self, result: bytearray) -> None:
        self.corrections.apply(result, self.start, self.end, self.shift)


_Later = _Repeat | _Correcting  # What must wait for bytes that are still wanted.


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
        self._kept: OrderedDict[int, _Kept] = OrderedDict()  # By a block's start.
        self._held = 0
        self._base_alone = Salvage(0, base, room)

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` original bytes from `position`, but not past the end of their block."""
        start, block = self._index.block_at(position)
        header, origin = block.header, start - block.header.offset
        result = bytearray(min(count, start + header.size - position))
        base = block.frame.base and require(block.frame.base, self._base)
        first = position - origin
        waiting = [_Wanted(-first - len(result), first, -first, {header.checksum})]
        later: list[_Later] = []
        # Copies only point back, so going from the end visits each block once.
        while waiting and waiting[0].start >= 0:
            self._visit(result, origin, waiting, later)
        for minus_end, first, shift, sources in waiting:  # All that is left lies in the base.
            assert base is not None
            _require_source(base.id.checksum, sources)
            result[first + shift : shift - minus_end] = base.read(first, -minus_end - first)
        for step in reversed(later):
            step.apply(result)
        if len(result) < header.size:
            return bytes(result)
        with blaming(header):
            if zlib.crc32(result) != header.checksum:
                raise CorruptError("checksum mismatch")
        # Later blocks can now copy from this one without following its own copies.
        self._keep(start, _BlockMap(), whole := bytes(result))
        return whole

    def _visit(
        self, result: bytearray, origin: int, waiting: list[_Wanted], later: list[_Later]
    ) -> None:
        """Take the last range that is wanted. Put in its literals, and ask for what it copies."""
        start, block = self._index.block_at(origin - waiting[0].minus_end - 1)
        header = block.header

        def take(floor: int) -> tuple[int, int, int]:
            """The next range's start, end and shift. What lies before `floor` waits on."""
            wanted = heapq.heappop(waiting)
            _require_source(header.checksum, wanted.sources)
            if wanted.start < floor:
                heapq.heappush(waiting, wanted._replace(minus_end=-floor))
            return max(wanted.start, floor), -wanted.minus_end, wanted.shift

        first, last, shift = take(header.offset)
        # Bytes that are wanted twice are followed once, or copies of copies would take for ever.
        while waiting and -waiting[0].minus_end > first:
            position, end, other_shift = take(first)
            later.append(_Repeat(position + other_shift, position + shift, end - position))

        layout = self._layout(start)
        for position, end, distance, copied in layout.runs(first, last):
            if distance:
                source = distance - end, position - distance, shift + distance
                heapq.heappush(waiting, _Wanted(*source, layout.sources))
                if own := layout.corrections.within(position, end):
                    later.append(_Correcting(own, position, end, shift))
            else:
                before = header.offset + copied
                literals = self._literals(start)[position - before : end - before]
                result[position + shift : end + shift] = literals

    def _layout(self, start: int) -> _BlockMap:
        if start not in self._kept:
            layout = _BlockMap()
            if self._index.block_at(start)[1].header.method == FAR:
                block = self._load(start)
                found = far.copies_of(block)
                with blaming(block.header):
                    layout = _BlockMap(found, found.sources | {block.header.checksum})
            self._keep(start, layout, None)
        self._kept.move_to_end(start)
        return self._kept[start][0]

    def _literals(self, start: int) -> bytes:
        layout, literals = self._kept[start]
        if literals is None:
            block = self._load(start)
            opened = far.opened_by(block)
            window = self._window_for(block, far.in_window(opened), start - block.header.offset)
            literals = self._decode(block, opened, window)
            self._keep(start, layout, literals)
        return literals

    def _decode(self, block: Block, opened: list[Opened], window: Salvage) -> bytes:
        if block.header.method == FAR:
            return far.job_for(block, opened, self._base, window.opener, window.read).literals()
        return decode_block(block, self._prior)

    def _window_for(self, block: Block, ranges: list[Range], origin: int) -> Salvage:
        """A window that holds the `ranges` of the streams which `block` opens.

        Their blocks may open others in turn, without bound, so all are decoded from the first on.
        """
        if not ranges:
            return self._base_alone
        window = Salvage(block.frame.window, block.frame.base and self._base, self._room)
        kept = {start: one for start, one in self._kept.items() if one[1] is not None}
        for start, needs_literals in needed_blocks(self._index, ranges, origin, kept):
            earlier = self._load(start)
            layout, literals = kept.get(start) or (self._layout(start), None)
            if needs_literals and literals is None:
                literals = self._decode(earlier, far.opened_by(earlier), window)
                self._keep(start, layout, literals)
            if layout.starts:
                window.rebuild(earlier.header, far.copies_of(earlier), literals)
            elif literals:
                window.add(earlier.header, literals)
        return window

    def _load(self, start: int) -> Block:
        _, block = next(self._index.blocks(start))
        self._admit(block)
        return block

    def _keep(self, start: int, layout: _BlockMap, literals: bytes | None) -> None:
        self._held += _size(layout, literals) - _size(*self._kept.pop(start, (None, None)))
        self._kept[start] = layout, literals
        while len(self._kept) > 1 and self._held > min(self._room(self._held), MOST_IN_MEMORY):
            self._held -= _size(*self._kept.popitem(last=False)[1])


def needed_blocks(
    index: Index, ranges: Iterable[Range], origin: int = 0, kept: Mapping[int, _Kept] = {}
) -> list[tuple[int, bool]]:
    """The blocks on which some ranges of the frame that starts at `origin` depend, in order.

    Each is its start, and whether its literals are needed as well as its copies. The literals of
    those that are `kept` depend on nothing more.
    """
    waiting = [(-end, start) for start, end in ranges]  # The last to end sorts first.
    heapq.heapify(waiting)
    needed: dict[int, bool] = {}
    layout, opened = _BlockMap(), list[Range]()
    while waiting and waiting[0][0] < 0:  # All that is left then lies in the base.
        minus_end, first = heapq.heappop(waiting)
        start, block = index.block_at(origin - minus_end - 1)
        offset = start - origin
        while waiting and -waiting[0][0] >= max(first, offset + 1):
            first = min(first, heapq.heappop(waiting)[1])
        if first < offset:
            heapq.heappush(waiting, (-offset, first))
            first = offset
        if offset != block.header.offset:
            continue
        if start not in needed:
            needed[start], layout, opened = False, _BlockMap(), []
            if start in kept:
                layout = kept[start][0]
            elif block.header.method == FAR:
                _, block = next(index.blocks(start))
                copies, opened = far.copies_of(block), far.in_window(far.opened_by(block))
                with blaming(block.header):
                    layout = _BlockMap(copies)
        for position, end, distance, _ in layout.runs(first, -minus_end):
            if not distance:
                needed[start] = True
                while opened:
                    heapq.heappush(waiting, (-opened[-1][1], opened.pop()[0]))
            elif position - distance < first:  # From `first` on, it is being followed already.
                heapq.heappush(waiting, (-min(end - distance, first), position - distance))
    return sorted(needed.items())


def _require_source(checksum: int, sources: Set[int]) -> None:
    if checksum not in sources:
        raise CorruptError("a block belongs to another frame")


def _size(layout: _BlockMap | None, literals: bytes | None) -> int:
    return len(literals or b"") + (layout.memory if layout else 0)
