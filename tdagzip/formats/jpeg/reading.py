"""Decodes a scan into coefficients. The twin is formats/jpeg/reading.h.

It accepts only what `writing` would spell the same way, and stops before anything else.
"""

import re
from contextlib import suppress

from tdagzip.formats.jpeg.coefficients import Tile, Tiles
from tdagzip.formats.jpeg.deviations import (
    BREAK,
    KINDS,
    SIXTEEN_ZEROS,
    USUAL_PADDING,
    longest_run,
    restart_marker,
)
from tdagzip.formats.jpeg.frame import LIMIT, MOST_COMPONENTS
from tdagzip.formats.jpeg.huffman import BitReader, NoSuchCodeError, stuffed
from tdagzip.formats.jpeg.markers import Scan, Slot

_AFTER_INTERVAL = re.compile(rb"\xff(?!\0)")


def read_scan(
    tiles: Tiles, scan: Scan, data: bytes, end: int, limit: int
) -> tuple[int, int, list[int]]:
    """Read on from `end`. Returns where it stopped, the count of units read, and the oddities."""
    units, padding = 0, USUAL_PADDING
    oddities: list[int] = []
    while units < scan.units and data.startswith(marker := restart_marker(scan, units), end, limit):
        start, stop = end + len(marker), min(units + scan.interval, scan.units)
        after = _AFTER_INTERVAL.search(data, start, limit)
        plain = data[start : after.start() if after else limit].replace(b"\xff\0", b"\xff")
        reached, position, breaks = _Interval(scan, plain).read(tiles, units, stop)
        if reached == units:
            break
        oddities += (KINDS * unit + BREAK for unit in breaks if unit < reached)
        used, ones = plain[: -(-position // 8)], (1 << -position % 8) - 1
        if (found := used[-1] & ones) != padding & ones:
            padding = USUAL_PADDING if found == ones else found
            oddities.append(KINDS * reached + padding)
        end, units = start + len(stuffed(used)), reached
        if reached < stop:
            break
    return end, units, oddities


class _Interval:
    """The codes between two restart markers."""

    def __init__(self, scan: Scan, plain: bytes) -> None:
        self._scan, self._bits, self._size = scan, BitReader(plain), 8 * len(plain)
        self._longest = longest_run(scan)
        self._means = [0] * MOST_COMPONENTS
        self._left = 0  # The tiles that the last end still stands for.
        self._run = 0  # All that it stood for, or 0 if a coefficient has come since.
        self._breaks: list[int] = []

    def read(self, tiles: Tiles, first: int, stop: int) -> tuple[int, int, list[int]]:
        """The unit and the bit that were safely reached, and the units at which runs broke."""
        reached, position = first, 0
        with suppress(NoSuchCodeError):
            for unit in range(first, stop):
                for slot in self._scan.slots:
                    tile = tiles.at(self._scan, slot, unit)
                    if not self._scan.first:
                        self._read_dc(tile, slot)
                    if self._scan.last:
                        self._read_ac(tile, slot, unit)
                    if self._bits.position > self._size:
                        raise NoSuchCodeError
                if not self._left:
                    reached, position = unit + 1, self._bits.position
        return reached, position, self._breaks

    def _read_dc(self, tile: Tile, slot: Slot) -> None:
        if self._scan.refines:
            tile[0] |= self._bits.take(1) << self._scan.low
            return
        if (size := self._bits.symbol(slot.dc_code)) > 15:
            raise NoSuchCodeError
        self._means[slot.component] += self._bits.signed(size)
        if not -LIMIT <= (value := self._means[slot.component] << self._scan.low) < LIMIT:
            raise NoSuchCodeError
        tile[0] = value

    def _read_ac(self, tile: Tile, slot: Slot, unit: int) -> None:
        scan, index, symbol = self._scan, max(self._scan.first, 1), 0
        while not self._left and index <= scan.last:
            before, symbol = symbol, self._bits.symbol(slot.ac_code)
            zeros, size = divmod(symbol, 16)
            if not size and symbol != SIXTEEN_ZEROS:
                if 0 < self._run < self._longest:
                    self._breaks.append(unit)
                self._left = self._run = (1 << zeros) + self._bits.take(zeros)
                if before == SIXTEEN_ZEROS or self._run > self._longest:
                    raise NoSuchCodeError
                break
            self._run = 0
            value = self._bits.signed(size) << scan.low
            if abs(value) >= LIMIT or (scan.refines and size > 1):
                raise NoSuchCodeError
            index = self._pass(tile, index, zeros)
            if index > scan.last - (not size):  # Sixteen zeros must leave room for a coefficient.
                raise NoSuchCodeError
            tile[index] = value
            index += 1
        if self._left:
            self._pass(tile, index, 64)
            self._left -= 1

    def _pass(self, tile: Tile, index: int, zeros: int) -> int:
        """The index of the zero after so many. Coefficients on the way each get one more bit."""
        while index <= self._scan.last and (tile[index] or zeros):
            if not tile[index]:
                zeros -= 1
            elif self._bits.take(1):
                tile[index] += (1 if tile[index] > 0 else -1) << self._scan.low
            index += 1
        return index
