"""Rebuilds what it can of a damaged frame: every byte that does not depend on a lost one."""

import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from tdagzip.container.far.base import Base
from tdagzip.container.far.copies import Copy, CopyList
from tdagzip.container.far.reference import Opener
from tdagzip.container.far.window import Window
from tdagzip.container.markers import BlockHeader
from tdagzip.errors import CorruptError


class _Good(NamedTuple):
    """A range of the frame whose bytes are known, and the checksum of the block that it is in."""

    start: int
    end: int
    checksum: int


class Salvage:
    """One frame's window, with a note of which of its bytes are good."""

    def __init__(self, window: int, base: Base | None, room: Callable[[int], int]) -> None:
        self._window, self._base = Window(window, room), base
        self.opener = Opener()
        self._good = [_Good(-base.id.size, 0, base.id.checksum)] if base else []

    def add(self, header: BlockHeader, data: bytes) -> None:
        """Take a block that needed no other."""
        end = header.offset + header.size
        self._remember(header, data, [_Good(header.offset, end, header.checksum)])

    def read(self, position: int, count: int) -> bytes:
        """Bytes for a reference. The literals' checksum will tell if they are another frame's."""
        known = _overlaps(self._good, Copy(position, count, 0))
        if (
            sum(end - start for start, end, _ in known) < count
            or 0 <= position < self._window.start
        ):
            raise CorruptError("an opened stream is lost")
        return (self._base if self._base and position < 0 else self._window).read(position, count)

    def rebuild(
        self, header: BlockHeader, copies: CopyList, literals: bytes | None
    ) -> list[tuple[int, bytes]]:
        """The pieces of a block that are known, with their positions. `literals` may be lost."""
        block, offset = bytearray(header.size), header.offset
        good: list[_Good] = []

        def put(start: int, data: bytes | bytearray) -> None:
            block[start - offset : start - offset + len(data)] = data
            if data:
                joined = good.pop().start if good and good[-1].end == start else start
                good.append(_Good(joined, start + len(data), header.checksum))

        def put_copy(start: int, data: bytes | bytearray) -> None:
            put(start, data)
            copies.corrections.apply(block, start, start + len(data), -offset)

        position, used = offset, 0
        for copy in chain(copies, [Copy(offset + header.size, 0, 0)]):  # The last literals too.
            gap = copy.start - position
            put(position, (literals or b"")[used : used + gap])
            for start, end, checksum in _overlaps(self._good, copy):
                # A block of another frame can stand where the true source was lost.
                if checksum in copies.sources and (start < 0 or start >= self._window.start):
                    source = self._base if self._base and start < 0 else self._window
                    put_copy(start + copy.distance, source.read(start, end - start))
            for start, end, _ in list(_overlaps(good, copy)):
                put_copy(start + copy.distance, block[start - offset : end - offset])
            position, used = copy.end, used + gap

        data = bytes(block)
        is_whole = good == [_Good(offset, offset + header.size, header.checksum)]
        if is_whole and zlib.crc32(data) != header.checksum:
            return []
        self._remember(header, data, good)
        return [(start, data[start - offset : end - offset]) for start, end, _ in good]

    def _remember(self, header: BlockHeader, data: bytes, good: list[_Good]) -> None:
        if header.offset >= self._window.end:  # Otherwise it has come out of order.
            self._window.skip_to(header.offset)
            self._window.append(data)
            self._good += good


def _overlaps(ranges: list[_Good], copy: Copy) -> Iterator[_Good]:
    """The parts of `ranges` that lie in the source of `copy`."""
    first, last = copy.source, copy.source + copy.length
    for number in range(bisect_right(ranges, first, key=lambda good: good.end), len(ranges)):
        start, end, checksum = ranges[number]
        if max(start, first) >= last:
            return
        yield _Good(max(start, first), min(end, last), checksum)
