"""JPEG's Huffman codes, and the bits that they are written in, highest first.

A byte FF starts a marker, so among the codes each is followed by a *stuffed* 00.
"""

from functools import lru_cache

from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.markers import Scan

ZRL = 0xF0  # Sixteen zeros. Any other symbol of size 0 is an EOB: the block has no more to say.


class NoSuchCodeError(Exception):
    """The bits are damaged, or are not how `writing` would spell what they stand for."""


@lru_cache(maxsize=16)
def spellings(code: bytes) -> dict[int, str]:
    """The bits of each symbol. One that is listed twice keeps its first."""
    found: dict[int, str] = {}
    symbols, value = iter(code[16:]), 0
    for length, count in enumerate(code[:16], start=1):
        for _ in range(count):
            found.setdefault(next(symbols), f"{value:0{length}b}")
            value += 1
        value *= 2
    return found


@lru_cache(maxsize=16)
def _symbols(code: bytes) -> dict[str, int]:
    return {bits: symbol for symbol, bits in spellings(code).items()}


def longest_eob_run(scan: Scan) -> int:
    """The most blocks in a row that one EOB can stand for, with the scan's code."""
    known = spellings(scan.slots[0].ac_code) if scan.first else {}
    return (2 << max((bits for bits in range(15) if 16 * bits in known), default=0)) - 1


def stuffed(plain: bytes) -> bytes:
    return plain.replace(b"\xff", b"\xff\0")


class BitReader:
    """Reads unstuffed bytes, and then zeros."""

    def __init__(self, plain: bytes) -> None:
        self._plain = plain
        self.position = 0

    def take(self, count: int) -> int:
        """The next bits, at most 16."""
        start, used = divmod(self.position, 8)
        window = int.from_bytes(self._plain[start : start + 3].ljust(3, b"\0"), "big")
        self.position += count
        return (window >> 24 - used - count) % (1 << count)

    def symbol(self, code: bytes) -> int:
        bits, symbols = f"{self.take(16):016b}", _symbols(code)
        for length in range(1, 17):
            if bits[:length] in symbols:
                self.position -= 16 - length
                return symbols[bits[:length]]
        raise NoSuchCodeError

    def signed(self, size: int) -> int:
        """A number whose magnitude has `size` bits. If it is negative, they are inverted."""
        bits = self.take(size)
        return bits if 2 * bits >> size else bits + 1 - (1 << size)


class BitWriter:
    """The inverse of BitReader."""

    def __init__(self) -> None:
        self._plain = bytearray()
        self._held = self._count = 0

    def put(self, value: int, count: int) -> None:
        """Write the low `count` bits of `value`."""
        self._held = self._held << count | value % (1 << count)
        whole, self._count = divmod(self._count + count, 8)
        self._plain += (self._held >> self._count).to_bytes(whole, "big")
        self._held %= 1 << self._count

    def symbol(self, code: bytes, symbol: int) -> None:
        if (bits := spellings(code).get(symbol)) is None:
            raise CorruptError("a JPEG image has no code for one of its coefficients")
        self.put(int(bits, 2), len(bits))

    def signed(self, code: bytes, zeros: int, value: int) -> None:
        """Write the symbol for a count of zeros and the size of `value`, and then its bits."""
        self.symbol(code, 16 * zeros + value.bit_length())
        self.put(value - (value < 0), value.bit_length())

    def finish(self, padding: int) -> bytes:
        """The stuffed bytes, the last filled with the low bits of `padding`."""
        self.put(padding, -self._count % 8)
        return stuffed(bytes(self._plain))
