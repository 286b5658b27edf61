"""Encodes coefficients as a scan. The twin is formats/jpeg/writing.h."""

from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.coefficients import Block, Coefficients
from tdagzip.formats.jpeg.frame import MOST_COMPONENTS
from tdagzip.formats.jpeg.huffman import ZRL, BitWriter, longest_eob_run
from tdagzip.formats.jpeg.markers import BREAK, KINDS, USUAL_PADDING, Scan, Slot


def write_scan(
    blocks: Coefficients, scan: Scan, units: int, deviations: list[int], room: int
) -> bytes:
    """The codes of the scan's first `units`, which must fit in `room` bytes."""
    kinds = [divmod(deviation, KINDS) for deviation in deviations]
    paddings = {unit: kind for unit, kind in kinds if kind < BREAK}
    breaks = {unit for unit, kind in kinds if kind == BREAK}
    codes, padding = bytearray(), USUAL_PADDING
    for first in range(0, units, scan.interval):
        stop = min(first + scan.interval, units)
        padding = paddings.get(stop, padding)
        codes += scan.restart_marker(first)
        codes += _Interval(blocks, scan, stop, breaks).write(first).finish(padding)
        if len(codes) > room:
            raise CorruptError("a JPEG image is too long")
    return bytes(codes)


class _Interval:
    """The codes between two restart markers."""

    def __init__(self, blocks: Coefficients, scan: Scan, stop: int, breaks: set[int]) -> None:
        self._blocks, self._scan, self._stop, self._breaks = blocks, scan, stop, breaks
        self._bits, self._longest = BitWriter(), longest_eob_run(scan)
        self._band = range(max(scan.first, 1), scan.last + 1)
        self._last_dc = [0] * MOST_COMPONENTS
        self._left = 0  # The blocks that the last EOB still stands for.

    def write(self, first: int) -> BitWriter:
        for unit in range(first, self._stop):
            for slot in self._scan.slots:
                block = self._blocks.at(self._scan, slot, unit)
                if not self._scan.first:
                    self._write_dc(block[0] >> self._scan.low, slot)
                if self._scan.last:
                    self._write_ac(block, slot, unit)
        return self._bits

    def _write_dc(self, dc: int, slot: Slot) -> None:
        if self._scan.refines:
            self._bits.put(dc, 1)
        else:
            self._bits.signed(slot.dc_code, 0, dc - self._last_dc[slot.component])
            self._last_dc[slot.component] = dc

    def _write_ac(self, block: Block, slot: Slot, unit: int) -> None:
        news, zeros = self._news(block), 0
        corrections: list[
            int
        ] = []  # Bits of older coefficients follow the symbol that passes them.
        for index in self._band:
            magnitude = abs(block[index]) >> self._scan.low
            if index in news:
                self._bits.signed(
                    slot.ac_code, zeros, magnitude if block[index] > 0 else -magnitude
                )
            elif magnitude:
                corrections.append(magnitude % 2)
                continue
            elif zeros == 15 and news and index < news[-1]:
                self._bits.symbol(slot.ac_code, ZRL)
            else:
                zeros += 1
                continue
            self._put_corrections(corrections)
            zeros = 0
        if self._scan.last not in news:
            if not self._left:
                self._start_run(slot, unit)
            self._put_corrections(corrections)
            self._left -= 1

    def _news(self, block: Block) -> list[int]:
        """The indices of the coefficients that this scan is the first to show."""
        magnitudes = ((index, abs(block[index]) >> self._scan.low) for index in self._band)
        return [at for at, one in magnitudes if one == 1 or (one and not self._scan.refines)]

    def _start_run(self, slot: Slot, unit: int) -> None:
        """Write one EOB for this block and for as many as follow with no news."""
        run = 1
        while (
            run < min(self._longest, self._stop - unit)
            and unit + run not in self._breaks
            and not self._news(self._blocks.at(self._scan, slot, unit + run))
        ):
            run += 1
        self._bits.symbol(slot.ac_code, 16 * (run.bit_length() - 1))
        self._bits.put(run, run.bit_length() - 1)
        self._left = run

    def _put_corrections(self, corrections: list[int]) -> None:
        for bit in corrections:
            self._bits.put(bit, 1)
        corrections.clear()
