"""Deflate's blocks as RFC 1951 lays them out, read with every detail that could differ.

The twin is formats/deflate/syntax.h.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from tdagzip.errors import CorruptError

WINDOW = 1 << 15
SHORTEST, LONGEST = 3, 258
ODD_LONGEST = 259  # Stands for a length of 258 that is spelled as symbol 284 plus 31.
STORED, FIXED, DYNAMIC = range(3)
END = 256
LITERALS, DISTANCES, RUNS = 288, 32, 19  # The sizes of the three alphabets.
MOST_BITS = 15
LARGEST_BLOCK = 64 << 20  # Our own limit, on its contents.

LENGTH_BITS = [max(symbol // 4 - 1, 0) for symbol in range(28)] + [0]
LENGTH_BASES = [*accumulate((1 << bits for bits in LENGTH_BITS[:27]), initial=SHORTEST), LONGEST]
DISTANCE_BITS = [max(symbol // 2 - 1, 0) for symbol in range(30)]
DISTANCE_BASES = [*accumulate((1 << bits for bits in DISTANCE_BITS[:29]), initial=1)]
FIXED_LITERALS = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8
FIXED_DISTANCES = [5] * DISTANCES

# A header lists code lengths in runs. Symbols below 16 are single lengths.
AGAIN, FEW_ZEROS, MANY_ZEROS = 16, 17, 18
RUN_BITS = [0] * 16 + [2, 3, 7]
RUN_BASES = [1] * 16 + [3, 3, 11]
RUN_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]

# A match is its length and distance. A literal is a length of 1 and its byte.
Token = tuple[int, int]


class Header(NamedTuple):
    """The codes of a block, and how a dynamic one lists them."""

    literals: list[int]  # The length of each symbol's code, or 0.
    distances: list[int]
    run_lengths: list[int]
    listed: tuple[int, int, int]  # How many of each of those three the header lists.
    runs: list[tuple[int, int]]  # A symbol, and how many lengths it stands for.


FIXED_HEADER = Header(FIXED_LITERALS, FIXED_DISTANCES, [], (0, 0, 0), [])


class BitReader:
    """Reads the bits of `data[:limit]`, lowest first. Zeros follow them."""

    def __init__(self, data: bytes, position: int, limit: int) -> None:
        self._data, self._limit = data, limit
        self.position = position  # In bits.

    @property
    def overrun(self) -> bool:
        return self.position > 8 * self._limit

    def take(self, count: int) -> int:
        start, skipped = divmod(self.position, 8)
        self.position += count
        piece = self._data[start : min((self.position + 7) // 8, self._limit)]
        return int.from_bytes(piece, "little") >> skipped & (1 << count) - 1

    def symbol(self, code: dict[int, int]) -> int:
        word = 1
        for _ in range(MOST_BITS):
            word = 2 * word + self.take(1)
            if word in code:
                return code[word]
        raise CorruptError("a deflate block has a word that is not in its code")


def length_symbol(length: int) -> int:
    """Counted from the first symbol after END."""
    return bisect_right(LENGTH_BASES, LONGEST - 1 if length == ODD_LONGEST else length) - 1


def distance_symbol(distance: int) -> int:
    return bisect_right(DISTANCE_BASES, distance) - 1


def spare(lengths: Sequence[int]) -> int:
    """How many words of 15 bits a code leaves unused. It is negative if no such code can exist."""
    return (1 << MOST_BITS) - sum(1 << MOST_BITS - length for length in lengths if length)


def code_of(lengths: Sequence[int]) -> dict[int, int]:
    """The symbol of each word, under a leading 1. Shorter words come first, and count up."""
    if spare(lengths) < 0:
        raise CorruptError("a deflate block's code has too many words")
    code, word, previous = {}, 0, 0
    for length, symbol in sorted((n, symbol) for symbol, n in enumerate(lengths) if n):
        word <<= length - previous
        code[1 << length | word] = symbol
        word, previous = word + 1, length
    return code


def read_header(bits: BitReader) -> Header:
    """What follows the first three bits of a dynamic block."""
    listed = 257 + bits.take(5), 1 + bits.take(5), 4 + bits.take(4)
    run_lengths = [0] * RUNS
    for symbol in RUN_ORDER[: listed[2]]:
        run_lengths[symbol] = bits.take(3)
    code, total = code_of(run_lengths), listed[0] + listed[1]
    lengths: list[int] = []
    runs = []
    while len(lengths) < total:
        symbol = bits.symbol(code)
        count = RUN_BASES[symbol] + bits.take(RUN_BITS[symbol])
        if (symbol == AGAIN and not lengths) or len(lengths) + count > total:
            raise CorruptError("a deflate block's header has a run that does not fit")
        lengths += [symbol if symbol < AGAIN else lengths[-1] if symbol == AGAIN else 0] * count
        runs.append((symbol, count))
    literals = lengths[: listed[0]] + [0] * (LITERALS - listed[0])
    distances = lengths[listed[0] :] + [0] * (DISTANCES - listed[1])
    return Header(literals, distances, run_lengths, listed, runs)


def read_stored(bits: BitReader) -> tuple[int, int]:
    """What follows the first three bits of a stored block: its padding, and its length."""
    padding, length = bits.take(-bits.position % 8), bits.take(16)
    if bits.take(16) != length ^ 0xFFFF:
        raise CorruptError("a stored deflate block's lengths disagree")
    return padding, length


def read_codes(bits: BitReader, kind: int) -> Header:
    """The header of a block that is not stored."""
    if kind not in (FIXED, DYNAMIC):
        raise CorruptError("a deflate block is of no known kind")
    return FIXED_HEADER if kind == FIXED else read_header(bits)


def read_tokens(bits: BitReader, header: Header) -> Iterator[Token]:
    """The tokens up to the block's end, or the data's."""
    literals, distances = code_of(header.literals), code_of(header.distances)
    while (symbol := bits.symbol(literals)) != END:
        if symbol < END:
            token = 1, symbol
        else:
            if (symbol := symbol - END - 1) >= len(LENGTH_BASES):
                raise CorruptError("a deflate block has a length that means nothing")
            length = LENGTH_BASES[symbol] + bits.take(LENGTH_BITS[symbol])
            if length == LONGEST and LENGTH_BITS[symbol]:
                length = ODD_LONGEST
            if (symbol := bits.symbol(distances)) >= len(DISTANCE_BASES):
                raise CorruptError("a deflate block has a distance that means nothing")
            token = length, DISTANCE_BASES[symbol] + bits.take(DISTANCE_BITS[symbol])
        if bits.overrun:
            return
        yield token
