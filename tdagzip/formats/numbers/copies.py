"""Finds numbers that came before, where naming the place is cheaper than a literal.

Only the encoder runs this. The twin is formats/numbers/copies.h.
"""

from tdagzip.formats.numbers.form import Form
from tdagzip.models.integers import BIT, clamp, log

_RUN = 12  # This many bytes seldom repeat by chance.
_LONGEST, _SURE = 256, 64 * BIT  # A copy this long is always taken, if only to save time.
_PRICE = 11 * BIT  # Of starting and ending a copy, besides the logarithm of its distance.
_FOLLOWING = 200  # The price of each further number, in 256ths of a bit.
_MULTIPLIER = 0x9E3779B97F4A7C15


def finder_bits(count: int, mixed: int) -> int:
    """The logarithm of the places in each of the two tables."""
    return clamp(count.bit_length(), 8, 18 if mixed else 14)


def scramble(number: int) -> int:
    """A 64-bit hash."""
    return number * _MULTIPLIER % (1 << 64)


class Finder:
    """Remembers where each number, and each short run, came last."""

    def __init__(self, form: Form, numbers: list[int], bits: int) -> None:
        self._numbers, self._width, self._bits = numbers, form.width, bits
        self._channels = form.channels
        self._bytes = b"".join(number.to_bytes(form.width, form.order) for number in numbers)
        # By the top bits of a hash: its next bits, which spare a look at the array, and the place.
        self._tables: list[dict[int, tuple[int, int]]] = [{}, {}]
        self._sources: list[int | None] = []

    def note(self, place: int) -> None:
        """Look up the number at `place`, and then enter it."""
        piece = self._bytes[place * self._width : place * self._width + _RUN]
        first, last = (int.from_bytes(part, "little") for part in (piece[:8], piece[_RUN - 8 :]))
        run = scramble(scramble(first) + last)
        self._sources = []
        for table, key in zip(self._tables, (scramble(self._numbers[place]), run), strict=True):
            slot = key >> 64 - self._bits
            check, source = table.get(slot, (None, None))
            self._sources.append(source if check == (key >> 14) % (1 << 32) else None)
            table[slot] = (key >> 14) % (1 << 32), place

    def distance(self, place: int, own: int, usual: int) -> int:
        """How far back to copy from, or 0. As a literal it costs `own`, and the next `usual`."""
        numbers, best, most = self._numbers, 0, 0
        # A cheap 16-bit number has nearly always come before, and is not worth a look by itself.
        for source in self._sources[self._width == 2 and own <= _PRICE + 3 * BIT :]:
            if source is None:
                continue
            if numbers[source] != numbers[place]:
                continue
            gain, step = own - log(place - source) - _PRICE, self._channels
            for at in range(place + 1, min(place + _LONGEST, len(numbers))):
                if numbers[at - place + source] != numbers[at]:
                    break
                # A number that repeats the last of its channel is cheap in any case.
                still = at >= step and numbers[at] == numbers[at - step]
                gain += usual // 16 if still else max(usual - _FOLLOWING, usual // 4)
            else:
                gain += _SURE
            if gain > most:
                best, most = place - source, gain
        return best
