"""A tally of what parity has repaired."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tdagzip.container.parity.reading import Reading


class Damage:
    """Counts the stripes that a parser has read, and the slices that it had to restore."""

    def __init__(self) -> None:
        self.stripes = self.slices = 0

    def note(self, reading: Reading, _position: int) -> None:
        self.stripes += 1
        self.slices += len(reading.damaged)

    def __str__(self) -> str:
        return f"{self.slices:,} damaged slice{'s' * (self.slices != 1)} of 1 KiB"
