"""Encodes coefficients as a scan. The twin is formats/jpeg/writing.h."""

from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.coefficients import Tile, Tiles
from tdagzip.formats.jpeg.deviations import (
    BREAK,
    KINDS,
    SIXTEEN_ZEROS,
    USUAL_PADDING,
    longest_run,
    restart_marker,
)
from tdagzip.formats.jpeg.frame import MOST_COMPONENTS
from tdagzip.formats.jpeg.huffman import BitWriter
from tdagzip.formats.jpeg.markers import Scan, Slot


def write_scan(tiles: Tiles, scan: Scan, units: int, oddities: list[int], room: int) -> bytes:
    """The codes of the scan's first `units`, which must fit in `room` bytes."""
    kinds = [divmod(oddity, KINDS) for oddity in oddities]
    paddings = {unit: kind for unit, kind in kinds if kind < BREAK}
    breaks = {unit for unit, kind in kinds if kind == BREAK}
    codes, padding = bytearray(), USUAL_PADDING
    for first in range(0, units, scan.interval):
        stop = min(first + scan.interval, units)
        padding = paddings.get(stop, padding)
        codes += restart_marker(scan, first)
        codes += _Interval(tiles, scan, stop, breaks).write(first).finish(padding)
        if len(codes) > room:
            raise CorruptError("a JPEG image is too long")
    return bytes(codes)


class _Interval:
    """The codes between two restart markers."""

    def __init__(self, tiles: Tiles, scan: Scan, stop: int, breaks: set[int]) -> None:
        self._tiles, self._scan, self._stop, self._breaks = tiles, scan, stop, breaks
        self._bits, self._longest = BitWriter(), longest_run(scan)
        self._band = range(max(scan.first, 1), scan.last + 1)
        self._means = [0] * MOST_COMPONENTS
        self._left = 0  # The tiles that the last end still stands for.

    def write(self, first: int) -> BitWriter:
        for unit in range(first, self._stop):
            for slot in self._scan.slots:
                tile = self._tiles.at(self._scan, slot, unit)
                if not self._scan.first:
                    self._write_dc(tile[0] >> self._scan.low, slot)
                if self._scan.last:
                    self._write_ac(tile, slot, unit)
        return self._bits

    def _write_dc(self, mean: int, slot: Slot) -> None:
        if self._scan.refines:
            self._bits.put(mean, 1)
        else:
            self._bits.signed(slot.dc_code, 0, mean - self._means[slot.component])
            self._means[slot.component] = mean

    def _write_ac(self, tile: Tile, slot: Slot, unit: int) -> None:
        news, zeros = self._news(tile), 0
        owed: list[int] = []  # Bits of older coefficients follow the symbol that passes them.
        for index in self._band:
            magnitude = abs(tile[index]) >> self._scan.low
            if index in news:
                self._bits.signed(slot.ac_code, zeros, magnitude if tile[index] > 0 else -magnitude)
            elif magnitude:
                owed.append(magnitude % 2)
                continue
            elif zeros == 15 and news and index < news[-1]:
                self._bits.symbol(slot.ac_code, SIXTEEN_ZEROS)
            else:
                zeros += 1
                continue
            self._pay(owed)
            zeros = 0
        if self._scan.last not in news:
            if not self._left:
                self._start_run(slot, unit)
            self._pay(owed)
            self._left -= 1

    def _news(self, tile: Tile) -> list[int]:
        """The indices of the coefficients that this scan is the first to show."""
        magnitudes = ((index, abs(tile[index]) >> self._scan.low) for index in self._band)
        return [at for at, one in magnitudes if one == 1 or (one and not self._scan.refines)]

    def _start_run(self, slot: Slot, unit: int) -> None:
        """Write one end for this tile and for as many as follow with no news."""
        run = 1
        while (
            run < min(self._longest, self._stop - unit)
            and unit + run not in self._breaks
            and not self._news(self._tiles.at(self._scan, slot, unit + run))
        ):
            run += 1
        self._bits.symbol(slot.ac_code, 16 * (run.bit_length() - 1))
        self._bits.put(run, run.bit_length() - 1)
        self._left = run

    def _pay(self, owed: list[int]) -> None:
        for bit in owed:
            self._bits.put(bit, 1)
        owed.clear()
