"""A stream of pixels holds any number of pictures. Each is a header and then its rows."""

import struct
from typing import NamedTuple

MOST_WIDTH, MOST_CHANNELS = 1 << 16, 4
HEADER = struct.Struct("<2I3B")


class Picture(NamedTuple):
    """What a header says."""

    width: int
    height: int
    channels: int
    sample_bytes: int  # 1, or 2 with the high byte first.
    indexed: int  # 1 if samples only name colours, so that near numbers need not look alike.

    @property
    def pixel_bytes(self) -> int:
        return self.channels * self.sample_bytes

    @property
    def size(self) -> int:
        """The bytes of its rows."""
        return self.width * self.height * self.pixel_bytes

    @property
    def is_valid(self) -> bool:
        return (
            0 < self.width <= MOST_WIDTH
            and self.height > 0
            and 0 < self.channels <= MOST_CHANNELS
            and self.sample_bytes in (1, 2)
            and self.indexed <= (self.sample_bytes == 1)
        )
