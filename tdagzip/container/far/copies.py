"""A block's list of copies, and how they and its literals make its bytes."""

import io
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.container.far.corrections import Corrections
from tdagzip.container.markers import BlockHeader, Frame
from tdagzip.errors import CorruptError

SHORTEST_COPY = 16  # Part of the format: it bounds the decoder's count of copies.

Read = Callable[[int, int], bytes]  # Takes a position in the frame and a count.


class Copy(NamedTuple):
    """The `length` bytes at `start` are those `distance` before them."""

    start: int
    length: int
    distance: int

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def source(self) -> int:
        """Negative if it lies in the base."""
        return self.start - self.distance


def pack(sources: list[int], copies: Iterable[Copy], offset: int) -> bytes:
    """The list for a block at `offset`. `sources` are the checksums of the blocks that it uses."""
    numbers, before = [len(sources), *sources], Copy(offset, 0, 0)
    for copy in copies:
        # After a change, a new version mostly goes on at about the same distance from the old.
        change = copy.distance - before.distance
        numbers += copy.start - before.end, copy.length, 2 * abs(change) - (change < 0)
        before = copy
    return pack_numbers(numbers)


class CopyList:
    """A list as it was read. Going through it checks each copy against its block and its frame."""

    def __init__(
        self, packed: bytes, literals: int, header: BlockHeader, frame: Frame, *, is_corrected: bool
    ) -> None:
        self._literals, self._header, self._frame = literals, header, frame
        self.corrections = Corrections()
        reader = Reader(packed)
        if is_corrected:
            listed = reader.take(reader.number("the list's length"))
            self.corrections = Corrections.read(reader, header.offset, header.size)
            reader = Reader(listed)
        count = reader.number("the count of sources", 0, header.size)
        self.sources = {reader.number("a source", 0, 0xFFFFFFFF) for _ in range(count)}
        self._packed = reader.rest()

    def __iter__(self) -> Iterator[Copy]:
        reader, frame = Reader(self._packed), self._frame
        position, distance = self._header.offset, 0
        literals, copied = self._literals, self._header.size - self._literals
        while reader.left:
            gap = reader.number("a count of literals", 0, literals)
            length = reader.number("a copy's length", SHORTEST_COPY, copied)
            magnitude, down = divmod(reader.number(), 2)
            distance += -magnitude - 1 if down else magnitude
            copy = Copy(position + gap, length, distance)
            if copy.source < 0:
                in_reach = frame.base is not None and length <= -copy.source <= frame.base.size
            else:
                in_reach = length <= distance <= frame.window
            if not in_reach:
                raise CorruptError("a copy points outside the window")
            yield copy
            position, literals, copied = copy.end, literals - gap, copied - length
        if copied:
            raise CorruptError("the copies do not add up to the block")


def rebuild(header: BlockHeader, copies: CopyList, literals: bytes, read: Read) -> bytes:
    """The block's bytes. `read` gives those from before it."""
    block, left = io.BytesIO(), memoryview(literals)
    for start, length, distance in copies:
        end = start + length
        left = left[block.write(left[: start - header.offset - block.tell()]) :]
        source = start - distance
        if (earlier := min(header.offset - source, length)) > 0:
            block.write(read(source, earlier))
            source, length = source + earlier, length - earlier
        if length:
            place = block.tell()
            block.seek(source - header.offset)
            own = block.read(length)
            block.seek(place)
            block.write(own)
        if copies.corrections:
            with block.getbuffer() as view:
                copies.corrections.apply(view, start, end, -header.offset)
    block.write(left)
    return block.getvalue()
