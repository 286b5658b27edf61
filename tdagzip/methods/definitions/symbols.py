"""One symbol of an intermediate code, through either coder.

The twin of methods/definitions/codec.c.

Both classes return the symbol from `code_symbol`. A decoder ignores the one that it is given.
"""

from bisect import bisect_left
from itertools import accumulate

from tdagzip.coders.arithmetic import RangeCoder, RangeDecoder
from tdagzip.coders.huffman import (
    MAX_SYMBOLS,
    HuffmanCode,
    HuffmanCoder,
)
from tdagzip.errors import CorruptError
from tdagzip.models.definitions.weights import COMMA, Weights

LETTERS = 256
REBUILD_GROWTH = 16  # A Huffman code lasts until the total weight has grown by more than 1/16.
SPARE_WORDS = 64  # Before the comma, it has a word to spare for every 64 symbols.


class Shares(Weights):
    """Arithmetic coding, with exactly the paper's probabilities."""

    def __init__(self, coder: RangeCoder, forbid: bool) -> None:
        super().__init__(0, forbid)
        self._coder = coder
        # A Fenwick tree: entry n sums the weights of the n & -n symbols below n.
        self._sums = [0] * MAX_SYMBOLS
        for _ in range(LETTERS):
            self.add_symbol()

    def count(self, symbol: int, times: int = 1) -> None:
        """Note that `symbol` was written."""
        super().count(symbol, times)
        entry = symbol + 1
        while entry < MAX_SYMBOLS:
            self._sums[entry] += times
            entry += entry & -entry

    def code_symbol(self, symbol: int, previous: int, comma_is_legal: bool) -> int:
        """The legal symbols take their shares in rising order, and the comma comes last."""
        coder, forbidden = self._coder, self.forbidden(previous)
        barred = [0, *accumulate(self.weights[one] for one in forbidden)]
        legal_total = self.total - barred[-1]
        total = legal_total + comma_is_legal
        share = coder.peek(total) if isinstance(coder, RangeDecoder) else None
        if symbol == COMMA or share == legal_total:
            coder.code_shares(legal_total, 1, total)
            return COMMA

        # Find the symbol bit by bit, and with it the legal weight below it.
        found = below = start = 0
        step = MAX_SYMBOLS
        while step := step // 2:
            weight = below + self._sums[found + step]
            legal = weight - barred[bisect_left(forbidden, found + step)]
            if (found + step <= symbol) if share is None else (legal <= share):
                found, below, start = found + step, weight, legal
        coder.code_shares(start, self.weights[found], total)
        return found


class Words(Weights):
    """Huffman coding. Nothing is forbidden, as that would need a code for each previous symbol."""

    def __init__(self, coder: HuffmanCoder) -> None:
        super().__init__(LETTERS, forbid=False)
        self._coder = coder
        self._in_body = False
        self._build()

    def code_symbol(self, symbol: int, previous: int, comma_is_legal: bool) -> int:
        """Before the body, a code also has words for symbols to come, and last for the comma."""
        if self.total > self._good_until or len(self.weights) > self._symbol_words:
            self._build()
        comma = self._symbol_words
        index = self._coder.code_word(self._code, comma if symbol == COMMA else symbol)
        if index == comma and comma_is_legal:
            self._in_body = True
            self._build()
            return COMMA
        if index >= len(self.weights):
            raise CorruptError("the coded data names no symbol")
        return index

    def _build(self) -> None:
        spare = 0 if self._in_body else len(self.weights) // SPARE_WORDS
        self._symbol_words = len(self.weights) + spare
        self._code = HuffmanCode(self.weights + [1] * (spare + (not self._in_body)))
        self._good_until = self.total + self.total // REBUILD_GROWTH
