"""Turns one image's scans into blocks and back, in Python or through the C twin."""

from array import array

from tdagzip import _native
from tdagzip.coders.varint import Reader
from tdagzip.formats.jpeg.frame import Frame
from tdagzip.formats.jpeg.markers import Scan


class PythonImage:
    """The definition."""

    def __init__(self, frame: Frame) -> None:
        from tdagzip.formats.jpeg.coefficients import Coefficients

        self._blocks = Coefficients(frame)
        self.gather, self.scatter = self._blocks.gather, self._blocks.scatter

    def read_scan(
        self, scan: Scan, data: bytes, start: int, end: int
    ) -> tuple[int, int, list[int]]:
        from tdagzip.formats.jpeg.reading import read_scan

        return read_scan(self._blocks, scan, data, start, end)

    def write_scan(self, scan: Scan, units: int, deviations: list[int], room: int) -> bytes:
        from tdagzip.formats.jpeg.writing import write_scan

        return write_scan(self._blocks, scan, units, deviations, room)


class NativeImage:
    """The same, in C."""

    def __init__(self, frame: Frame) -> None:
        self._blocks = _native.core.jpeg_blocks(frame.pack())

    def gather(self) -> bytes:
        return _native.core.jpeg_gather(self._blocks)

    def scatter(self, reader: Reader) -> None:
        reader.position = _native.core.jpeg_scatter(self._blocks, reader.data, reader.position)

    def read_scan(
        self, scan: Scan, data: bytes, start: int, end: int
    ) -> tuple[int, int, list[int]]:
        end, units, deviations = _native.core.jpeg_read_scan(self._blocks, scan, data, start, end)
        return end, units, list(array("I", deviations))

    def write_scan(self, scan: Scan, units: int, deviations: list[int], room: int) -> bytes:
        packed = array("I", deviations).tobytes()
        return _native.core.jpeg_write_scan(self._blocks, scan, units, packed, room)


def blank_image(frame: Frame) -> PythonImage | NativeImage:
    return NativeImage(frame) if _native.in_use() else PythonImage(frame)
