"""Turns one image's scans into tiles and back, in Python or through the C twin."""

from array import array

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.formats.jpeg.frame import Layout
from tdagzip.formats.jpeg.markers import Scan


class PythonImage:
    """The definition."""

    def __init__(self, layout: Layout) -> None:
        from tdagzip.formats.jpeg.coefficients import Tiles

        self._tiles = Tiles(layout)
        self.gather, self.scatter = self._tiles.gather, self._tiles.scatter

    def read_scan(
        self, scan: Scan, data: bytes, start: int, end: int
    ) -> tuple[int, int, list[int]]:
        from tdagzip.formats.jpeg.reading import read_scan

        return read_scan(self._tiles, scan, data, start, end)

    def write_scan(self, scan: Scan, units: int, oddities: list[int], room: int) -> bytes:
        from tdagzip.formats.jpeg.writing import write_scan

        return write_scan(self._tiles, scan, units, oddities, room)


class NativeImage:
    """The same, in C."""

    def __init__(self, layout: Layout) -> None:
        self._tiles = _native.core.jpeg_tiles(layout.pack())

    def gather(self) -> bytes:
        return _native.core.jpeg_gather(self._tiles)

    def scatter(self, reader: Reader) -> None:
        reader.position = _native.core.jpeg_scatter(self._tiles, reader.data, reader.position)

    def read_scan(
        self, scan: Scan, data: bytes, start: int, end: int
    ) -> tuple[int, int, list[int]]:
        end, units, oddities = _native.core.jpeg_read_scan(self._tiles, scan, data, start, end)
        return end, units, list(array("I", oddities))

    def write_scan(self, scan: Scan, units: int, oddities: list[int], room: int) -> bytes:
        packed = array("I", oddities).tobytes()
        return _native.core.jpeg_write_scan(self._tiles, scan, units, packed, room)


def blank_image(layout: Layout) -> PythonImage | NativeImage:
    return NativeImage(layout) if _native.in_use() else PythonImage(layout)
