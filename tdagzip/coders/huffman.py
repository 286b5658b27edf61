"""Huffman coding: a whole number of bits for each symbol. The twin of coders/huffman.h.

A code is built by joining the two lightest trees until one is left. It spends at least one bit on a
symbol however likely, which is its price against arithmetic coding.
"""

from collections.abc import Sequence

from bitarray import bitarray
from bitarray.util import int2ba
from dahuffman import HuffmanCodec  # type: ignore[import-untyped]

from tdagzip.errors import CorruptError

MAX_SYMBOLS = 32768


class HuffmanCode:
    """A word for each index of `weights`. A lone symbol gets the empty word.

    Of trees that weigh the same, the lighter is the one whose all-zeros leaf has the lower index.
    The lighter of two joined trees gets the 0.
    """

    def __init__(self, weights: Sequence[int]) -> None:
        if not 1 <= len(weights) <= MAX_SYMBOLS:
            raise ValueError(f"a code has 1 to {MAX_SYMBOLS} symbols, not {len(weights)}")
        # dahuffman adds an end symbol unless one of ours is named as that.
        codec = HuffmanCodec.from_frequencies(dict(enumerate(weights)), concat=list, eof=0)
        table = codec.get_code_table()
        self.words: list[tuple[int, int]] = [table[index] for index in range(len(weights))]
        self.indices = {word: index for index, word in enumerate(self.words)}  # By (length, value).


class HuffmanEncoder:
    """Writes words, highest bit first."""

    def __init__(self) -> None:
        self._bits = bitarray(endian="big")

    def code_word(self, code: HuffmanCode, index: int) -> int:
        """Write the word for `index`, and return `index`."""
        length, value = code.words[index]
        if length:
            self._bits += int2ba(value, length, "big")
        return index

    def finish(self) -> bytes:
        """The bits, with zeros to fill the last byte."""
        return self._bits.tobytes()


class HuffmanDecoder:
    """Reads words, given the same codes in the same order."""

    def __init__(self, payload: bytes) -> None:
        bits = bitarray(endian="big")
        bits.frombytes(payload)
        self._bits = iter(bits)

    def code_word(self, code: HuffmanCode, index: int = 0) -> int:
        """Return the next word's index. `index` is ignored: one model loop serves both ways."""
        length = value = 0
        while (length, value) not in code.indices:
            bit = next(self._bits, None)
            if bit is None:
                raise CorruptError("the coded data ends too early")
            length, value = length + 1, 2 * value + bit
        return code.indices[length, value]


HuffmanCoder = HuffmanEncoder | HuffmanDecoder
