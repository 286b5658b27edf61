"""Finds the extent of an image from its markers alone."""

from typing import NamedTuple

from tdagzip.formats.jpeg.frame import Layout
from tdagzip.formats.jpeg.markers import START, Scan, Walk


class Survey(NamedTuple):
    """An image, as far as its markers are sound."""

    layout: Layout
    scans: list[tuple[Scan, int, int]]  # Each with where its codes start and end.
    end: int  # Beyond the data, if that ran out first.

    @property
    def is_plausible(self) -> bool:
        """Whether it has the bit for each tile that a DC needs. Nothing is allocated otherwise."""
        return 0 < self.layout.tiles <= 8 * sum(end - start for _, start, end in self.scans)


def survey(data: bytes, start: int) -> Survey:
    """The image whose signature is at `start`."""
    walk, scans = Walk(data, start + len(START)), []
    while scan := walk.next_scan():
        codes = walk.position
        scans.append((scan, codes, codes + walk.skip_codes()))
    return Survey(walk.layout, scans, walk.position)
