"""Codes the answers that correct a prediction, each with a counter that learns its odds.

Every method takes the value to encode and returns the value that was coded. A decoder ignores
what it is given, so one routine serves both ways. The twin is in _native/transforms/deflate/.
"""

from array import array

from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.errors import CorruptError

# A row has 32 counters. These are the first rows of the uses, and a context picks among them.
FLAGS, HITS, LITERAL, FOUND = 0, 1, 17, 18
STEP, SHORTFALL, HOPS, LENGTH, DISTANCE = 19, 51, 67, 75, 76
BIT, LEAD, PADDING, KIND, SIZE = 77, 78, 79, 80, 83
WORD_LENGTH, LISTED, RUN_KIND, RUN_COUNT, ROWS = 86, 134, 137, 141, 144
ROW = 32

# A counter is a chance of 22 bits over a count of 10. They go on from one stream to the next.
_COUNT_BITS, _MOST_COUNT = 10, 1023
FRESH_COUNTERS = (1 << 31).to_bytes(4, "little") * ROWS * ROW
_LONGEST_NUMBER = 30


class Questions:
    """A coder and its counters."""

    def __init__(self, coder: RangeEncoder | RangeDecoder, counters: bytes) -> None:
        self._coder = coder
        self.counters = array("I", counters)

    def ask(self, row: int, column: int, answer: int) -> int:
        """Code a yes or a no. A code of nothing but yeses is empty until it is worth 32 bits."""
        place = ROW * row + column
        chance, count = divmod(self.counters[place], 1 << _COUNT_BITS)
        answer = self._coder.code_bit(chance >> 7 | 1, int(answer))
        chance += (answer * ((1 << 22) - 1) - chance) * (131072 // (2 * count + 3)) >> 16
        self.counters[place] = chance << _COUNT_BITS | min(count + 1, _MOST_COUNT)
        return answer

    def number(self, row: int, value: int, most: int) -> int:
        """Code a number from 0 to `most`: its length in bits, and then its lower bits."""
        length = 0
        while not self.ask(row, min(length, 15), value.bit_length() == length):
            if (length := length + 1) > _LONGEST_NUMBER:
                raise CorruptError("a correction is out of range")
        coded = min(length, 1)
        for place in reversed(range(length - 1)):
            bit = value >> place & 1
            if coded == 1:
                coded = 2 + self.ask(row, 16 + min(length - 2, 15), bit)
            else:
                coded = 2 * coded + self._coder.code_bit(1 << 14, bit)
        if coded > most:
            raise CorruptError("a correction is out of range")
        return coded
