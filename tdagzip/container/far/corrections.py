"""The bytes in which a block's copies differ from their sources. The twin is corrections.c.

A correction concerns one byte alone, so any part of a copy can be rebuilt by itself.
"""

from array import array
from bisect import bisect_left

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError

LONGEST_RUN = 4  # Part of the format: so many corrections in a row share one gap.


class Corrections:
    """Each is a 64-bit number: its place in the block at `offset`, above a byte.

    That byte `replaces` the copied one, or else is added to it.
    """

    def __init__(self, numbers: bytes = b"", offset: int = 0, *, replaces: bool = False) -> None:
        self._numbers, self._offset, self._replaces = numbers, offset, replaces

    @classmethod
    def read(cls, reader: Reader, offset: int, size: int) -> "Corrections":
        """All that is left in `reader`, for a block of `size` bytes."""
        replaces = reader.number("the form of the corrections", 0, 1)
        read = _native.core.read_corrections if _native.in_use() else read_corrections
        if (numbers := read(reader.rest(), size)) is None:
            raise CorruptError("the corrections do not fit their block")
        return cls(numbers, offset, replaces=bool(replaces))

    def __bool__(self) -> bool:
        return bool(self._numbers)

    @property
    def memory(self) -> int:
        return len(self._numbers)

    def within(self, start: int, end: int) -> "Corrections":
        """Those from position `start` up to `end`, which do not keep the others in memory."""
        numbers = self._between(start, end).tobytes()
        return Corrections(numbers, self._offset, replaces=self._replaces)

    def apply(self, target: bytearray | memoryview, start: int, end: int, shift: int) -> None:
        """Correct the bytes from `start` up to `end`. Adding `shift` gives places in `target`."""
        if numbers := self._between(start, end):
            apply = _native.core.apply_corrections if _native.in_use() else apply_corrections
            apply(target, numbers, self._offset + shift, self._replaces)

    def _between(self, start: int, end: int) -> memoryview:
        numbers = memoryview(self._numbers).cast("Q")
        first = bisect_left(numbers, start - self._offset << 8)
        return numbers[first : bisect_left(numbers, end - self._offset << 8, first)]


def read_corrections(packed: bytes, size: int) -> bytes | None:
    """The numbers for Corrections, or None if `packed` is malformed."""
    reader, numbers, place = Reader(packed), array("Q"), 0
    try:
        while reader.left:
            gap, more = divmod(reader.number(), LONGEST_RUN)
            if (place := place + gap) + more >= size:
                return None
            for byte in reader.take(more + 1):
                numbers.append(place << 8 | byte)
                place += 1
    except CorruptError:
        return None
    return numbers.tobytes()


def apply_corrections(
    target: bytearray | memoryview, corrections: memoryview, shift: int, replaces: bool
) -> None:
    for correction in corrections:
        place = (correction >> 8) + shift
        target[place] = ((0 if replaces else target[place]) + correction) % 256
