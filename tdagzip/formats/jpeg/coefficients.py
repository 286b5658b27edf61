"""All the coefficients of one image, which its scans visit in turn."""

from array import array
from collections.abc import Iterator

from tdagzip.coders.varint import Reader
from tdagzip.formats.jpeg.frame import BLOCK_BYTES, Frame, pack_block, read_block
from tdagzip.formats.jpeg.markers import Scan, Slot

Block = memoryview  # Of 64 coefficients, in zigzag order.


class Coefficients:
    """They start as zeros. The twin is formats/jpeg/coefficients.h."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._values = memoryview(bytearray(BLOCK_BYTES * frame.blocks)).cast("h")

    def at(self, scan: Scan, slot: Slot, unit: int) -> Block:
        down, across = divmod(unit, scan.across)
        number = slot.first + across * slot.right + down * slot.below
        return self._values[64 * number : 64 * number + 64]

    def gather(self) -> bytes:
        """The image as a stream holds it."""
        packed = bytearray(self._frame.pack())
        for block in self._in_order():
            packed += pack_block(block)
        return bytes(packed)

    def scatter(self, reader: Reader) -> None:
        """Read the blocks that follow a frame in a stream."""
        for block in self._in_order():
            values, reader.position = read_block(reader.data, reader.position)
            block[:] = memoryview(array("h", values))

    def _in_order(self) -> Iterator[Block]:
        for component, row in self._frame.rows():
            width = self._frame.across * self._frame.components[component].wide
            first = self._frame.blocks_before(component) + row * width
            for number in range(first, first + width):
                yield self._values[64 * number : 64 * number + 64]
