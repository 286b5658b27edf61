"""Writes deflate's blocks. The twin is formats/deflate/writing.h."""

from collections.abc import Sequence

from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import syntax
from tdagzip.formats.deflate.syntax import END, RUN_BASES, RUN_BITS, RUN_ORDER, Header, Token


class BitWriter:
    """Writes bits, lowest first."""

    def __init__(self) -> None:
        self.data = bytearray()
        self._held = self.count = 0  # The bits that do not yet fill a byte.

    def put(self, value: int, count: int) -> None:
        self._held |= value << self.count
        whole, self.count = divmod(self.count + count, 8)
        self.data += self._held.to_bytes(whole + 1, "little")[:whole]
        self._held >>= 8 * whole

    def symbol(self, code: dict[int, tuple[int, int]], symbol: int) -> None:
        if symbol not in code:
            raise CorruptError("a deflate block needs a word that is not in its code")
        self.put(*code[symbol])


def write_header(bits: BitWriter, header: Header) -> None:
    """What follows the first three bits of a dynamic block."""
    for count, least, width in zip(header.listed, (257, 1, 4), (5, 5, 4), strict=True):
        bits.put(count - least, width)
    for symbol in RUN_ORDER[: header.listed[2]]:
        bits.put(header.run_lengths[symbol], 3)
    code = _words(header.run_lengths)
    for symbol, count in header.runs:
        bits.symbol(code, symbol)
        bits.put(count - RUN_BASES[symbol], RUN_BITS[symbol])


def write_tokens(bits: BitWriter, header: Header, tokens: Sequence[Token]) -> None:
    """The tokens, and the block's end."""
    literals, distances = _words(header.literals), _words(header.distances)
    for length, value in tokens:
        if length == 1:
            bits.symbol(literals, value)
            continue
        bits.symbol(literals, END + 1 + (symbol := syntax.length_symbol(length)))
        extra = min(length, syntax.LONGEST) - syntax.LENGTH_BASES[symbol]
        bits.put(extra, syntax.LENGTH_BITS[symbol])
        bits.symbol(distances, symbol := syntax.distance_symbol(value))
        bits.put(value - syntax.DISTANCE_BASES[symbol], syntax.DISTANCE_BITS[symbol])
    bits.symbol(literals, END)


def _words(lengths: Sequence[int]) -> dict[int, tuple[int, int]]:
    """Each symbol's word, with its first bit lowest, and its length."""
    return {
        symbol: (int(f"{word:b}"[:0:-1], 2), lengths[symbol])
        for word, symbol in syntax.code_of(lengths).items()
    }
