"""All the coefficients of one image, which its scans visit in turn."""

from array import array
from collections.abc import Iterator

from tdagzip.coders.varint import Reader
from tdagzip.formats.jpeg.frame import TILE_BYTES, Layout, pack_tile, read_tile
from tdagzip.formats.jpeg.markers import Scan, Slot

Tile = memoryview  # Of 64 coefficients, in zigzag order.


class Tiles:
    """They start as zeros. The twin is formats/jpeg/coefficients.h."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._values = memoryview(bytearray(TILE_BYTES * layout.tiles)).cast("h")

    def at(self, scan: Scan, slot: Slot, unit: int) -> Tile:
        down, across = divmod(unit, scan.across)
        number = slot.first + across * slot.right + down * slot.below
        return self._values[64 * number : 64 * number + 64]

    def gather(self) -> bytes:
        """The image as a stream holds it."""
        packed = bytearray(self._layout.pack())
        for tile in self._in_order():
            packed += pack_tile(tile)
        return bytes(packed)

    def scatter(self, reader: Reader) -> None:
        """Read the tiles that follow a layout in a stream."""
        for tile in self._in_order():
            values, reader.position = read_tile(reader.data, reader.position)
            tile[:] = memoryview(array("h", values))

    def _in_order(self) -> Iterator[Tile]:
        for component, row in self._layout.rows():
            width = self._layout.across * self._layout.components[component].wide
            first = self._layout.tiles_before(component) + row * width
            for number in range(first, first + width):
                yield self._values[64 * number : 64 * number + 64]
