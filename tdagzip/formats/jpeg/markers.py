"""Reads the marker segments of a JPEG image, which say how its scans are coded.

A *scan* is one pass of Huffman codes over the blocks. A sequential image has one, or one for each
component. A progressive image has several, each with some frequencies or with one more bit of them.
"""

import re
from typing import NamedTuple

from tdagzip.formats.jpeg.frame import MOST_BLOCKS, MOST_COMPONENTS, MOST_SAMPLING, Component, Frame
from tdagzip.formats.jpeg.standard_tables import STANDARD_TABLES

START = b"\xff\xd8"
MOST_SEGMENTS, MOST_SCANS = 4096, 64
MOST_SLOTS = 10  # The standard's limit on the blocks of an MCU.
MOST_LOW = 10
# A *deviation* is where an encoder was free to choose, and chose otherwise than most do. It is the
# number KINDS * unit + kind. A kind under 256 is the padding for the interval that ends before that
# unit, and for those after it. BREAK starts a new EOB run at that unit.
KINDS, BREAK, USUAL_PADDING = 512, 256, 0xFF

_BASELINE, _EXTENDED, _PROGRESSIVE, _DHT = 0xC0, 0xC1, 0xC2, 0xC4
_EOI, _SOS, _DQT, _DRI = 0xD9, 0xDA, 0xDB, 0xDD
_METADATA = range(0xE0, 0xFF)
_KNOWN = {_BASELINE, _EXTENDED, _PROGRESSIVE, _DHT, _SOS, _DQT, _DRI, *_METADATA}
_AC = 0x10  # Added to the number of a code for AC coefficients.
_MARKER = re.compile(rb"\xff{1,64}([^\xff]|\Z)")  # More FFs than one are filling.
_NO_CODE = bytes(16)


class Slot(NamedTuple):
    """One block of each of a scan's units. Blocks are numbered by component, row and column."""

    first: int  # Its number in the first unit,
    right: int  # and what is added for each unit to the right,
    below: int  # and for each unit down.
    component: int
    dc_code: bytes
    ac_code: bytes


class Scan(NamedTuple):
    """What a scan holds. Its *unit* is an MCU or, if it has only one component, a block."""

    across: int  # In units.
    down: int
    interval: int  # The units between restart markers.
    first: int  # The coefficients that it holds, in zigzag order.
    last: int
    low: int  # The count of their low bits that are left to later scans.
    refines: bool  # Whether it holds only the one bit above those.
    slots: list[Slot]

    @property
    def units(self) -> int:
        return self.across * self.down

    def restart_marker(self, unit: int) -> bytes:
        """What comes before the interval that starts at `unit`."""
        return bytes([0xFF, 0xD0 + (unit // self.interval - 1) % 8]) if unit else b""


class Walk:
    """Goes from scan to scan. The caller moves `position` past the codes of each."""

    def __init__(self, data: bytes, position: int) -> None:
        self.data, self.position = data, position
        self.frame = Frame(0, 0, ())
        self._segments = self._scans = self._interval = self._width = self._height = 0
        self._progressive = False
        self._codes = dict(STANDARD_TABLES)
        self._steps: dict[int, bytes] = {}
        self._components: list[bytes] = []  # Of each, its name, sampling and steps' number.
        self._lows: list[list[int | None]] = []  # For each coefficient, the last scan's `low`.

    def next_scan(self) -> Scan | None:
        """None at the image's end, and at whatever is damaged or is not supported.

        If the data has run out, `position` is then beyond it.
        """
        while self._segments < MOST_SEGMENTS:
            self._segments += 1
            found = self._marker()
            if self.position >= len(self.data) or (found and not found[1]):
                self.position = max(self.position, len(self.data) + 1)
                break
            if found and found[1][0] == _EOI:
                self.position = found.end()
            if not found or (marker := found[1][0]) not in _KNOWN:
                break
            start = found.end() + 2
            self.position = start + max(int.from_bytes(self.data[start - 2 : start], "big") - 2, 0)
            if self.position > len(self.data):
                break
            if marker == _SOS:
                return self._read_scan(self.data[start : self.position])
            if marker not in _METADATA and not self._note(marker, self.data[start : self.position]):
                break
        return None

    def _marker(self) -> re.Match[bytes] | None:
        return _MARKER.match(self.data, self.position)

    def _note(self, marker: int, body: bytes) -> bool:
        """Take in a segment, and say whether it is sound."""
        if marker == _DRI:
            self._interval = int.from_bytes(body, "big")
            return len(body) == 2
        if marker not in (_DHT, _DQT):
            return self._note_frame(marker, body)
        end: int | None = 0
        while end is not None and end < len(body):
            end = self._note_table(marker, body, end)
        return end == len(body)

    def _note_table(self, marker: int, body: bytes, start: int) -> int | None:
        """Take in one of a segment's tables. Returns its end, or None if it is not sound."""
        number, start = body[start], start + 1
        if marker == _DQT:
            end = start + (128 if number >> 4 else 64)
            self._steps[number & 15] = body[start:end]
            return end
        end = start + 16 + sum(body[start : start + 16])
        self._codes[number] = body[start:end]
        return end if _is_code(body[start:end]) else None

    def _note_frame(self, marker: int, body: bytes) -> bool:
        if self._components or len(body) < 9 or body[0] != 8 or len(body) != 6 + 3 * body[5]:
            return False
        self._progressive = marker == _PROGRESSIVE
        self._height, self._width = (int.from_bytes(body[at : at + 2], "big") for at in (1, 3))
        self._components = [body[at : at + 3] for at in range(6, len(body), 3)]
        self._lows = [[None] * 64 for _ in self._components]
        factors = [factor for part in self._components for factor in divmod(part[1], 16)]
        return body[5] <= MOST_COMPONENTS and 1 <= min(factors) <= max(factors) <= MOST_SAMPLING

    def _make_frame(self) -> Frame:
        components = tuple(
            Component(
                *(divmod(sampling, 16) if len(self._components) > 1 else (1, 1)),
                _steps_of(self._steps.get(number, b"\1" * 64)),
            )
            for _, sampling, number in self._components
        )
        wide, high = _mcu_size(components)
        return Frame(-(-self._width // wide), -(-self._height // high), components)

    def _read_scan(self, body: bytes) -> Scan | None:
        if not self._components or len(body) < 6 or len(body) != 4 + 2 * body[0]:
            return None
        if not self._scans:
            self.frame = self._make_frame()
        self._scans += 1
        if self._scans > MOST_SCANS or not 0 < self.frame.blocks <= MOST_BLOCKS:
            return None
        first, last, high, low = 0, 63, 0, 0
        if self._progressive:
            first, last, (high, low) = body[-3], body[-2], divmod(body[-1], 16)
            sound = first <= last < 64 and body[0] == 1 if first else last == 0
            if not sound or low > MOST_LOW or high not in (0, low + 1):
                return None

        names: list[int | None] = [part[0] for part in self._components]
        across, down = self.frame[:2]
        slots: list[Slot] = []
        for name, numbers in zip(body[1:-3:2], body[2:-3:2], strict=True):
            if name not in names:
                return None
            index = names.index(name)
            names[index] = None
            # Each bit of each coefficient must come once, or the scans could not be rebuilt.
            if set(self._lows[index][first : last + 1]) != {high or None}:
                return None
            self._lows[index][first : last + 1] = [low] * (last + 1 - first)
            dc, ac = (self._codes.get(n, _NO_CODE) for n in (numbers >> 4, _AC + numbers % 16))
            wide, tall, _ = self.frame.components[index]
            start, row = self.frame.blocks_before(index), self.frame.across * wide
            if body[0] == 1:  # Such a scan leaves out the blocks that only fill up an MCU.
                width, height = _mcu_size(self.frame.components)
                across, down = -(-self._width * wide // width), -(-self._height * tall // height)
                wide = tall = 1
            places = (start + y * row + x for y in range(tall) for x in range(wide))
            slots += (Slot(place, wide, tall * row, index, dc, ac) for place in places)
        if len(slots) > MOST_SLOTS:
            return None
        return Scan(
            across, down, self._interval or across * down, first, last, low, high > 0, slots
        )


def _mcu_size(components: tuple[Component, ...]) -> tuple[int, int]:
    """In pixels."""
    return 8 * max(one.wide for one in components), 8 * max(one.high for one in components)


def _steps_of(table: bytes) -> bytes:
    """Steps only guide the model, so one of 0 or over 255 need not be exact."""
    width = len(table) // 64
    steps = (int.from_bytes(table[at : at + width], "big") for at in range(0, len(table), width))
    return bytes(min(step, 255) or 1 for step in steps)


def _is_code(code: bytes) -> bool:
    """Whether there are enough strings of bits for so many codes of these lengths."""
    used = sum(count << 15 - index for index, count in enumerate(code[:16]))
    return used <= 1 << 16 and len(code) <= 16 + 256
