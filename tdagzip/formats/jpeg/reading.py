"""Decodes a scan into coefficients. The twin is formats/jpeg/reading.h.

It accepts only what `writing` would spell the same way, and stops before anything else.
"""

import re
from contextlib import suppress

from tdagzip.formats.jpeg.coefficients import Block, Coefficients
from tdagzip.formats.jpeg.frame import LIMIT, MOST_COMPONENTS
from tdagzip.formats.jpeg.huffman import ZRL, BitReader, NoSuchCodeError, longest_eob_run, stuffed
from tdagzip.formats.jpeg.markers import BREAK, KINDS, USUAL_PADDING, Scan, Slot

_AFTER_INTERVAL = re.compile(rb"\xff(?!\0)")


def read_scan(
    blocks: Coefficients, scan: Scan, data: bytes, end: int, limit: int
) -> tuple[int, int, list[int]]:
    """Read on from `end`. Returns where it stopped, the count of units read, and the deviations."""
    units, padding = 0, USUAL_PADDING
    deviations: list[int] = []
    while units < scan.units and data.startswith(marker := scan.restart_marker(units), end, limit):
        start, stop = end + len(marker), min(units + scan.interval, scan.units)
        after = _AFTER_INTERVAL.search(data, start, limit)
        plain = data[start : after.start() if after else limit].replace(b"\xff\0", b"\xff")
        reached, position, breaks = _Interval(scan, plain).read(blocks, units, stop)
        if reached == units:
            break
        deviations += (KINDS * unit + BREAK for unit in breaks if unit < reached)
        used, ones = plain[: -(-position // 8)], (1 << -position % 8) - 1
        if (found := used[-1] & ones) != padding & ones:
            padding = USUAL_PADDING if found == ones else found
            deviations.append(KINDS * reached + padding)
        end, units = start + len(stuffed(used)), reached
        if reached < stop:
            break
    return end, units, deviations


class _Interval:
    """The codes between two restart markers."""

    def __init__(self, scan: Scan, plain: bytes) -> None:
        self._scan, self._bits, self._size = scan, BitReader(plain), 8 * len(plain)
        self._longest = longest_eob_run(scan)
        self._last_dc = [0] * MOST_COMPONENTS
        self._left = 0  # The blocks that the last EOB still stands for.
        self._run = 0  # All that it stood for, or 0 if a coefficient has come since.
        self._breaks: list[int] = []

    def read(self, blocks: Coefficients, first: int, stop: int) -> tuple[int, int, list[int]]:
        """The unit and the bit that were safely reached, and the units at which runs broke."""
        reached, position = first, 0
        with suppress(NoSuchCodeError):
            for unit in range(first, stop):
                for slot in self._scan.slots:
                    block = blocks.at(self._scan, slot, unit)
                    if not self._scan.first:
                        self._read_dc(block, slot)
                    if self._scan.last:
                        self._read_ac(block, slot, unit)
                    if self._bits.position > self._size:
                        raise NoSuchCodeError
                if not self._left:
                    reached, position = unit + 1, self._bits.position
        return reached, position, self._breaks

    def _read_dc(self, block: Block, slot: Slot) -> None:
        if self._scan.refines:
            block[0] |= self._bits.take(1) << self._scan.low
            return
        if (size := self._bits.symbol(slot.dc_code)) > 15:
            raise NoSuchCodeError
        self._last_dc[slot.component] += self._bits.signed(size)
        if not -LIMIT <= (value := self._last_dc[slot.component] << self._scan.low) < LIMIT:
            raise NoSuchCodeError
        block[0] = value

    def _read_ac(self, block: Block, slot: Slot, unit: int) -> None:
        scan, index, symbol = self._scan, max(self._scan.first, 1), 0
        while not self._left and index <= scan.last:
            before, symbol = symbol, self._bits.symbol(slot.ac_code)
            zeros, size = divmod(symbol, 16)
            if not size and symbol != ZRL:
                if 0 < self._run < self._longest:
                    self._breaks.append(unit)
                self._left = self._run = (1 << zeros) + self._bits.take(zeros)
                if before == ZRL or self._run > self._longest:
                    raise NoSuchCodeError
                break
            self._run = 0
            value = self._bits.signed(size) << scan.low
            if abs(value) >= LIMIT or (scan.refines and size > 1):
                raise NoSuchCodeError
            index = self._pass(block, index, zeros)
            if index > scan.last - (not size):  # Sixteen zeros must leave room for a coefficient.
                raise NoSuchCodeError
            block[index] = value
            index += 1
        if self._left:
            self._pass(block, index, 64)
            self._left -= 1

    def _pass(self, block: Block, index: int, zeros: int) -> int:
        """The index of the zero after so many. Coefficients on the way each get one more bit."""
        while index <= self._scan.last and (block[index] or zeros):
            if not block[index]:
                zeros -= 1
            elif self._bits.take(1):
                block[index] += (1 if block[index] > 0 else -1) << self._scan.low
            index += 1
        return index
