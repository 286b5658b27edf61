"""Runs a model against the range coder: its C twin if that is in use, or else its Python."""

from abc import ABC, abstractmethod

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeCoder, RangeDecoder, RangeEncoder
from tdagzip.errors import CorruptError

# No bit is likelier than 1 - 2^-15, so a byte of code stands for at most 8 * 2^15 * ln 2 bits,
# which is under 2^18.
MOST_BITS_A_BYTE = 1 << 18
_FREE_BYTES = 4  # The coder's first range is worth this many more bytes of code.


class Driver(ABC):
    """A model supplies one loop in each language, which serves both to encode and to decode."""

    @property
    @abstractmethod
    def best_ratio(self) -> int:
        """A byte of code stands for at most this many of text, so a forged size is soon refused."""

    @abstractmethod
    def in_python(self, coder: RangeCoder, text: bytes) -> bytes:
        """Code `text`, and return it. A decoder is given zeros, and uses only their count."""

    @abstractmethod
    def in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        """Turn text into code of at most `room` bytes, or code into `room` bytes of text."""

    def encode(self, text: bytes, room: int) -> bytes | None:
        """The code for `text`, or None if it is longer than `room`."""
        if room < 0:
            return None
        if _native.in_use():
            return self.in_c(False, text, room)
        self.in_python(encoder := RangeEncoder(), text)
        code = encoder.finish()
        return code if len(code) <= room else None

    def decode(self, code: bytes, size: int) -> bytes:
        """The `size` bytes that `code` stands for."""
        if size > (len(code) + _FREE_BYTES) * self.best_ratio:
            raise CorruptError("the coded data is too short for its size")
        if _native.in_use():
            return self.in_c(True, code, size) or b""
        return self.in_python(RangeDecoder(code), bytes(size))
