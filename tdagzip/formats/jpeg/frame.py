"""How a stream holds images as DCT coefficients. The twin is formats/jpeg/frame.h.

JPEG cuts each component of an image into *blocks* of 8 by 8 samples. A block is a DC coefficient
and 63 AC ones, each divided by its quantisation *step* and rounded. An MCU is the blocks of all
components that cover one patch of the image.
"""

import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tdagzip.errors import CorruptError

MOST_COMPONENTS, MOST_SAMPLING = 4, 4
MOST_BLOCKS = 5 << 19  # 320 MiB at BLOCK_BYTES each, which is 55 megapixels in full colour.
MOST_ACROSS = 8193  # In blocks: JPEG's widths have 16 bits, and are rounded up to whole MCUs.
BLOCK_BYTES = 128
FRAME_START, COMPONENT_BYTES = 5, 2 + 64  # The parts of a frame, in bytes.
LIMIT = 2048  # Every coefficient is from -LIMIT to LIMIT - 1.
_ESCAPE = 0x80  # In the place of a coefficient that needs two bytes.

# The places, as 8 * row + column, in the order of rising frequency in which JPEG lists them.
ZIGZAG = sorted(range(64), key=lambda at: (d := at // 8 + at % 8, at if d % 2 else -at))


class Component(NamedTuple):
    """Brightness, or one of the colours."""

    wide: int  # Its blocks in an MCU.
    high: int
    steps: bytes  # In zigzag order.


class Frame(NamedTuple):
    """An image's header in the stream. Its blocks follow, in the order of `rows`."""

    across: int  # In MCUs.
    down: int
    components: tuple[Component, ...]

    @property
    def blocks(self) -> int:
        return self.blocks_before(len(self.components))

    def blocks_before(self, component: int) -> int:
        """The count of blocks in the components before this one."""
        return self.across * self.down * sum(c.wide * c.high for c in self.components[:component])

    def rows(self) -> Iterator[tuple[int, int]]:
        """Each row of blocks, as its component and its number there."""
        for band in range(self.down):
            for index, component in enumerate(self.components):
                for row in range(component.high):
                    yield index, band * component.high + row

    def pack(self) -> bytes:
        size = self.across.to_bytes(2, "little") + self.down.to_bytes(2, "little")
        parts = (bytes([wide, high]) + steps for wide, high, steps in self.components)
        return bytes([len(self.components)]) + size + b"".join(parts)


def read_frame(data: bytes | bytearray, place: int) -> tuple[Frame, int]:
    """Read what `Frame.pack` wrote, and say where it ends."""
    start = data[place : place + FRAME_START].ljust(FRAME_START)
    count, across, down = struct.unpack("<B2H", start)
    end = place + FRAME_START + count * COMPONENT_BYTES
    if end > len(data):
        raise CorruptError("an image is cut short")
    starts = range(place + FRAME_START, end, COMPONENT_BYTES)
    parts = [bytes(data[at : at + COMPONENT_BYTES]) for at in starts]
    frame = Frame(across, down, tuple(Component(part[0], part[1], part[2:]) for part in parts))
    if (
        count > MOST_COMPONENTS
        or any(across * part[0] > MOST_ACROSS for part in parts)
        or not 0 < frame.blocks <= MOST_BLOCKS
        or any(0 in part or max(part[:2]) > MOST_SAMPLING for part in parts)
    ):
        raise CorruptError("an image's frame is not valid")
    return frame, end


def end_of(block: Sequence[int]) -> int:
    """The index of the last coefficient that is not 0, or 0 if there is none."""
    return next((index for index in range(63, 0, -1) if block[index]), 0)


def pack_block(block: Sequence[int]) -> bytes:
    """A block's end, and its coefficients up to there, in zigzag order."""
    packed = bytearray([end_of(block)])
    for value in block[: packed[0] + 1]:
        if abs(value) < _ESCAPE:
            packed.append(value % 256)
        else:
            packed += bytes([_ESCAPE]) + value.to_bytes(2, "little", signed=True)
    return bytes(packed)


def read_block(data: bytes | bytearray, start: int) -> tuple[list[int], int]:
    """Read what `pack_block` wrote, and say where it ends. Any other spelling is refused."""
    block, place = [0] * 64, start + 1
    for index in range(min(data[start], 63) + 1 if start < len(data) else 0):
        escaped = data[place : place + 1] == bytes([_ESCAPE])
        spelled = data[place + escaped : place + 1 + 2 * escaped]
        block[index], place = (
            int.from_bytes(spelled, "little", signed=True),
            place + 1 + 2 * escaped,
        )
    if not -LIMIT <= min(block) <= max(block) < LIMIT or pack_block(block) != data[start:place]:
        raise CorruptError("a block of coefficients is not valid")
    return block, place
