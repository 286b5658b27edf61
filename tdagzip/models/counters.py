"""The adaptive probability of one binary decision, and a coder that has nothing but these.

A counter is a probability of 22 bits over a count of 10. It moves by about 1 / count, so it starts
as an average and ends as a moving one. models/mixers.py mixes such counters. The nodes of `mix` and
`quick` cannot use them: those fit a whole nibble's decisions in one vector.
The twin is models/counters.h.
"""

from array import array

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.errors import CorruptError

ROW = 32  # Counters. A column may run on into later rows.
EVEN = 1 << 31  # A counter that has seen nothing.
_COUNT_BITS, _MOST_COUNT = 10, 1023
_PRIOR = 3
_LONGEST_NUMBER = 30


def probability(counter: int) -> int:
    """That of a 1, out of 2^15."""
    return counter >> 17 | 1


def updated(counter: int, bit: int, prior: int) -> int:
    """The counter once it has seen `bit`. It moves by 1 / (count + `prior` / 2)."""
    chance, count = divmod(counter, 1 << _COUNT_BITS)
    chance += (bit * ((1 << 22) - 1) - chance) * (131072 // (2 * count + prior)) >> 16
    return chance << _COUNT_BITS | min(count + 1, _MOST_COUNT)


def fresh(rows: int) -> bytes:
    """Counters that give even odds."""
    return EVEN.to_bytes(4, "little") * ROW * rows


class Counters:
    """A range coder, and the counters that drive it.

    Every method takes the value to encode and returns the value that was coded. A decoder ignores
    what it is given, so one routine serves both ways.
    """

    def __init__(self, coder: RangeCoder, state: bytes) -> None:
        self.coder = coder
        self.state = array("I", state)

    def ask(self, row: int, column: int, bit: int) -> int:
        """Code a binary decision. A code of nothing but 1s is empty until it is worth 32 bits."""
        place = ROW * row + column
        bit = self.coder.code_bit(probability(self.state[place]), int(bit))
        self.state[place] = updated(self.state[place], bit, _PRIOR)
        return bit

    def number(self, row: int, value: int, most: int) -> int:
        """Code a number from 0 to `most`: its length in bits, and then its lower bits."""
        length = 0
        while not self.ask(row, min(length, 15), value.bit_length() == length):
            if (length := length + 1) > _LONGEST_NUMBER:
                raise CorruptError("a coded number is out of range")
        coded = length
        if length > 1:
            coded = (1 << length - 1) + self.bits(row, 16 + min(length - 2, 15), value, length - 1)
        if coded > most:
            raise CorruptError("a coded number is out of range")
        return coded

    def bits(self, row: int, column: int, value: int, count: int) -> int:
        """Code the low `count` bits of `value`. All but the first are taken to be noise."""
        coded = self.ask(row, column, value >> count - 1 & 1)
        for place in reversed(range(count - 1)):
            coded = 2 * coded + self.coder.code_bit(1 << 14, value >> place & 1)
        return coded
