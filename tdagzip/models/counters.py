"""Codes answers and numbers, each with a counter that learns its odds and nothing more.

Every method takes the value to encode and returns the value that was coded. A decoder ignores
what it is given, so one routine serves both ways. The twin is models/counters.h.
"""

from array import array
from typing import TYPE_CHECKING

from tdagzip.errors import CorruptError

if TYPE_CHECKING:
    from tdagzip.models.mix.step import Channel

ROW = 32  # Counters. A column may run on into later rows.
_COUNT_BITS, _MOST_COUNT = 10, 1023  # A counter is a chance of 22 bits over a count.
_LONGEST_NUMBER = 30


def fresh(rows: int) -> bytes:
    """Counters that give even odds."""
    return (1 << 31).to_bytes(4, "little") * ROW * rows


class Counters:
    """A channel, and the counters that drive it."""

    def __init__(self, channel: "Channel", state: bytes) -> None:
        self.channel = channel
        self.state = array("I", state)

    def ask(self, row: int, column: int, answer: int) -> int:
        """Code a yes or a no. A code of nothing but yeses is empty until it is worth 32 bits."""
        place = ROW * row + column
        chance, count = divmod(self.state[place], 1 << _COUNT_BITS)
        answer = self.channel.code_bit(chance >> 7 | 1, int(answer))
        chance += (answer * ((1 << 22) - 1) - chance) * (131072 // (2 * count + 3)) >> 16
        self.state[place] = chance << _COUNT_BITS | min(count + 1, _MOST_COUNT)
        return answer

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
            coded = 2 * coded + self.channel.code_bit(1 << 14, value >> place & 1)
        return coded
