"""What the reader of each format says of a file. Places count from the start of the data."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tdagzip.formats.bitmaps.layout import Layout

STORED, TIFF_LZW, GIF_LZW, DEFLATED = range(4)  # How strips are packed.


class Strip(NamedTuple):
    """Some rows, as they lie in the file. They may end beyond the data."""

    start: int
    end: int
    rows: int


class Page(NamedTuple):
    """A picture, or a frame, a plane or a tile of one."""

    layout: Layout
    strips: list[Strip]  # In order and apart.
    packing: int = STORED

    @property
    def size(self) -> int:
        """The most bytes that it has at any stage of unpacking."""
        return max(self.layout.size, self.layout.raster.picture.size)


class File(NamedTuple):
    """The pages that can be taken. The end lies beyond the data if that runs out first."""

    end: int
    pages: list[Page]


def of_one_page(layout: Layout, start: int) -> File | None:
    """The file whose rows all follow from `start`."""
    strip = Strip(start, start + layout.size, layout.height)
    return File(strip.end, [Page(layout, [strip])]) if layout.is_valid else None


def is_grey_scale(palette: bytes, entry_bytes: int) -> bool:
    """Whether near numbers name near shades of grey, as if there were no palette."""
    shades: Sequence[int] = palette[::entry_bytes].rstrip(b"\0")  # Unused entries are black.
    is_grey = palette[::entry_bytes] == palette[1::entry_bytes] == palette[2::entry_bytes]
    return is_grey and all(darker <= lighter for darker, lighter in pairwise(shades))
