"""A range coder: arithmetic coding in integers. The twin of coders/arithmetic.h.

The whole message is one number. The coder keeps the interval `low` to `low + range` in which that
number lies, and each symbol narrows it to a part as large as the symbol's probability. Naming a
point in an interval of width p takes -log2(p) bits, so a likely symbol costs a fraction of a bit.

Only a 64-bit window of the number is held. Once the range fits in 32 bits, the window moves on.
"""

from bisect import bisect_right
from collections.abc import Sequence

from tdagzip.errors import CorruptError

PROBABILITY_BITS = 15
RANGE_FLOOR = 1 << 32
RANGE_LOOKAHEAD = 8  # The decoder is this many bytes ahead of the encoder.
WINDOW = (1 << 64) - 1


class RangeEncoder:
    """Turns symbols and their probabilities into bytes."""

    def __init__(self) -> None:
        self._range = WINDOW
        self._low = 0
        self._bytes = bytearray()

    def code_bit(self, probability: int, bit: int) -> int:
        """Code and return `bit`, which is 1 with `probability` (1 to 32767) out of 2^15."""
        split = (self._range >> PROBABILITY_BITS) * probability
        if bit:
            self._narrow(0, split)
        else:
            self._narrow(split, self._range - split)
        return bit

    def code_shares(self, start: int, count: int, total: int) -> None:
        """Code the symbol that covers `count` shares from `start`, out of `total` (below 2^32)."""
        share = self._range // total
        self._narrow(share * start, share * count)

    def code_symbol(self, starts: Sequence[int], symbol: int) -> int:
        """Code and return `symbol`. Each one's shares begin at its start; the last is the total."""
        self.code_shares(starts[symbol], starts[symbol + 1] - starts[symbol], starts[-1])
        return symbol

    def progress(self) -> tuple[int, int]:
        """The count of bytes written, and the range that is left. Together they give the cost."""
        return len(self._bytes), self._range

    def finish(self) -> bytes:
        """End with the fewest bytes that, followed by zeros, lie within the range."""
        count = 0
        while (gap := -self._low & WINDOW >> 8 * count) >= self._range:
            count += 1
        self._raise(gap)
        self._write(count)
        return bytes(self._bytes)

    def _write(self, count: int) -> None:
        self._bytes += self._low.to_bytes(8, "big")[:count]
        self._low = self._low << 8 * count & WINDOW

    def _raise(self, amount: int) -> None:
        self._low += amount
        if self._low > WINDOW:
            # Carry into the bytes already written. The interval never leaves the one that it
            # started as, so they are not all 255.
            self._low &= WINDOW
            index = -1
            while self._bytes[index] == 255:
                self._bytes[index] = 0
                index -= 1
            self._bytes[index] += 1

    def _narrow(self, start: int, width: int) -> None:
        self._raise(start)
        self._range = width
        if width < RANGE_FLOOR:
            self._write(4)
            self._range = width << 32


class RangeDecoder:
    """Finds the symbols again, given the same probabilities in the same order."""

    def __init__(self, payload: bytes) -> None:
        self._range = WINDOW
        self._low = 0  # The number's distance above the interval's low end.
        self._bytes = bytes(payload) + bytes(RANGE_LOOKAHEAD)
        self._position = 0
        self._read(RANGE_LOOKAHEAD)

    def code_bit(self, probability: int, bit: int = 0) -> int:
        """Return the next bit. `bit` is ignored: it lets one model loop serve both ways."""
        split = (self._range >> PROBABILITY_BITS) * probability
        if self._low < split:
            self._narrow(0, split)
            return 1
        self._narrow(split, self._range - split)
        return 0

    def peek(self, total: int) -> int:
        """One of the `total` shares that the next symbol covers. Follow it with `code_shares`."""
        index = self._low // (self._range // total)
        if index >= total:
            raise CorruptError("the coded data names no symbol")
        return index

    def code_shares(self, start: int, count: int, total: int) -> None:
        """Pass the symbol that covers `count` shares from `start`, out of `total`."""
        share = self._range // total
        self._narrow(share * start, share * count)

    def code_symbol(self, starts: Sequence[int], symbol: int = 0) -> int:
        """Return the next symbol. `symbol` is ignored, as `code_bit` ignores its bit."""
        symbol = bisect_right(starts, self.peek(starts[-1])) - 1
        self.code_shares(starts[symbol], starts[symbol + 1] - starts[symbol], starts[-1])
        return symbol

    def _read(self, count: int) -> None:
        start = self._position
        self._position += count
        if self._position > len(self._bytes):
            raise CorruptError("the coded data ends too early")
        fresh = int.from_bytes(self._bytes[start : self._position], "big")
        self._low = (self._low << 8 * count | fresh) & WINDOW

    def _narrow(self, start: int, width: int) -> None:
        self._low -= start
        self._range = width
        if width < RANGE_FLOOR:
            self._read(4)
            self._range = width << 32


# A model's loop takes either, so it is written once and both sides learn alike.
RangeCoder = RangeEncoder | RangeDecoder
