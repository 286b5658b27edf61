"""Codes a sorted column as runs. The twins are loop.h, queue.h and runs.c.

A run has a length and a *rank*: how many other symbols come before its own comes again. A queue of
the symbols, in the order in which they are next due, then always has the next run's at its front.
So, unlike in move-to-front coding, a run's symbol is known first, and helps predict its numbers.
"""

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate, groupby

from tdagzip.coders.rans import SCALE_BITS, RansCoder, RansDecoder, RansEncoder
from tdagzip.errors import CorruptError

CHUNK_RUNS = 1 << 16
OUTCOMES = 16
RANK, LENGTH = range(2)
# A number is one of 16 outcomes, and then this many raw bits.
EXTRA_BITS = (
    (0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 7),
    (0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 7, 9, 12, 24),
)
LEAST = [list(accumulate((1 << bits for bits in own[:-1]), initial=1)) for own in EXTRA_BITS]
RATES = (650, 375, 120), (550, 140, 180)  # For each context, out of 2^15.
_LARGEST = (1 << 15) - 1


def encode(column: bytes) -> tuple[bytes, bytes]:
    """The first queue, and the code."""
    queue: list[int] = []
    runs = []
    for symbol, run in groupby(reversed(column)):
        rank = queue.index(symbol) if symbol in queue else len(queue)
        queue[: rank + 1] = symbol, *queue[:rank]
        runs.append((symbol, max(rank, 1), len(list(run))))
    model = _Model(coder := RansEncoder())
    while runs:
        for _ in range(min(len(runs), CHUNK_RUNS)):
            model.code(*runs.pop())
        coder.end()
    return bytes(queue), bytes(coder.code)


def decode(first_queue: bytes, code: bytes, size: int) -> bytes:
    """The column of `size` symbols."""
    queue, column = list(first_queue.ljust(256, b"\0")), bytearray()
    model = _Model(coder := RansDecoder(code))
    while len(column) < size:
        coder.begin()
        for _ in range(CHUNK_RUNS):
            rank, length = model.code(symbol := queue.pop(0))
            if rank > 255 or length > size - len(column):
                raise CorruptError("a run is out of range")
            queue.insert(rank, symbol)
            column += bytes([symbol]) * length
            if len(column) == size:
                break
        coder.end()
    return bytes(column)


class _Model:
    """Each context has a logit for each outcome: that a number which reaches it goes past it."""

    def __init__(self, coder: RansCoder) -> None:
        self._coder = coder
        self._logits = defaultdict[tuple[int, int, int], list[int]](lambda: [0] * OUTCOMES)
        self._ranks = self._mean_length = 0  # Of the recent outcomes.
        self._own_lengths = [0] * 256  # Each symbol's last outcome.

    def code(self, symbol: int, rank: int = 1, length: int = 1) -> tuple[int, int]:
        """Code and return a run's rank and length. A decoder ignores those given."""
        lengths = self._mean_length >> 8 << 4 | self._own_lengths[symbol]
        by_rank = self._outcome(RANK, (symbol, 0, self._ranks), rank)
        by_length = self._outcome(LENGTH, (symbol, 0, lengths), length)
        self._ranks = (self._ranks << 4 | by_rank) & 255
        self._mean_length += (by_length << 5) - (self._mean_length >> 3)
        self._own_lengths[symbol] = by_length
        return self._number(RANK, by_rank, rank), self._number(LENGTH, by_length, length)

    def _outcome(self, step: int, contexts: tuple[int, int, int], number: int) -> int:
        rows = [self._logits[step, place, context] for place, context in enumerate(contexts)]
        chances = [_squash(_add(_add(a, c), b)) for a, b, c in zip(*rows, strict=True)]
        # The margins give every outcome at least one slot.
        shrunk = (_scale(past, (1 << 15) - OUTCOMES) for past in _products(chances)[:-1])
        bounds = [*(past + OUTCOMES - 1 - i for i, past in enumerate(shrunk)), 0]
        outcome = self._coder.code_symbol(step, bounds, bisect_right(LEAST[step], number) - 1)
        for i in range(outcome + 1):
            error = _LARGEST * (i < outcome) - chances[i]
            for row, rate in zip(rows, RATES[step], strict=True):
                row[i] = _add(row[i], _scale(error, rate))
        return outcome

    def _number(self, step: int, outcome: int, number: int) -> int:
        bits, least = EXTRA_BITS[step][outcome], LEAST[step][outcome]
        low = self._coder.code_bits(step, min(bits, SCALE_BITS), number - least)
        if bits <= SCALE_BITS:
            return least + low
        high = self._coder.code_bits(step, bits - SCALE_BITS, number - least >> SCALE_BITS)
        return least + low + (high << SCALE_BITS)


def _add(a: int, b: int) -> int:
    return min(max(a + b, -_LARGEST - 1), _LARGEST)


def _scale(a: int, b: int) -> int:
    """a · b / 2^15, rounded."""
    return a * b + (1 << 14) >> 15


def _squash(logit: int) -> int:
    """Nearly the logistic function of x = logit / 4096: its tail is (1 - |x| / 8)^4 / 2."""
    doubt = max(_LARGEST - abs(logit), 0)
    doubt = _scale(doubt, doubt)
    lead = _LARGEST - _scale(doubt, doubt) >> 1
    return (1 << 14) + lead * ((logit > 0) - (logit < 0))


def _products(chances: list[int]) -> list[int]:
    """Each chance times all those before it. Done in halves, rounding cannot make one rise."""
    if (half := len(chances) // 2) == 0:
        return chances
    low = _products(chances[:half])
    return low + [_scale(past, low[-1]) for past in _products(chances[half:])]
