"""Finds numbers that came before, where naming the place is cheaper than a literal.

Only the encoder runs this. The twin is formats/numbers/copies.h.
"""

from tdagzip.formats.numbers.form import FLOAT, Form, scramble
from tdagzip.models.integers import BIT, clamp, log, wrap

_RUN = 12  # This many bytes seldom repeat by chance.
_LONGEST, _SURE = 256, 64 * BIT  # A copy this long is always taken, if only to save time.
_PRICE = 11 * BIT  # Of starting and ending a copy, besides the logarithm of its distance.
_FOLLOWING = 200  # The price of each further number, in 256ths of a bit.
_WORTH_A_LOOK = _PRICE + 3 * BIT  # A cheaper 16-bit number has nearly always come before.
_LEAST_BITS, _PLAIN_BITS, _MIXED_BITS = 8, 14, 18  # Logarithms of the places in each of two tables.
_MEMORY = 16  # The usual cost of a literal is the mean of about this many.
# A further number saves at least one part in so many of that, or less if it repeats its neighbour.
_MOVING_PART, _STILL_PART = 4, 16
_OVERHEAD, _CHEAP = 2, 4 * BIT  # A literal's bits besides its residual's; the most for a tiny one.


class Finder:
    """Remembers where each number, and each short run, came last."""

    def __init__(self, form: Form, numbers: list[int]) -> None:
        self._form, self._numbers, self._width = form, numbers, form.width
        most = _MIXED_BITS if form.mixed else _PLAIN_BITS
        self._bits = clamp(len(numbers).bit_length(), _LEAST_BITS, most)
        self._spent = 0  # On the last _MEMORY literals, roughly.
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

    def paid(self, cost: int) -> None:
        """Note what a literal cost."""
        self._spent += cost - self._spent // _MEMORY

    def distance(self, place: int, prediction: int, zeros: int) -> int:
        """How far back to copy from, or 0. A literal would have this prediction and low zeros."""
        numbers, best, most, usual = self._numbers, 0, 0, self._spent // _MEMORY
        own = self._price(numbers[place], prediction, zeros, usual)
        for source in self._sources[self._width == 2 and own <= _WORTH_A_LOOK :]:
            if source is None or numbers[source] != numbers[place]:
                continue
            gain, step = own - log(place - source) - _PRICE, self._form.channels
            for at in range(place + 1, min(place + _LONGEST, len(numbers))):
                if numbers[at - place + source] != numbers[at]:
                    break
                # A number that repeats the last of its channel is cheap in any case.
                still = at >= step and numbers[at] == numbers[at - step]
                gain += (
                    usual // _STILL_PART
                    if still
                    else max(usual - _FOLLOWING, usual // _MOVING_PART)
                )
            else:
                gain += _SURE
            if gain > most:
                best, most = place - source, gain
        return best

    def _price(self, number: int, prediction: int, zeros: int, usual: int) -> int:
        """About what the number would cost as a literal, in 256ths of a bit."""
        form = self._form
        if form.family == FLOAT and form.exponent(number) > form.top:
            return BIT * 8 * form.width
        length = abs(wrap(form.fixed(number, 0) - prediction)).bit_length()
        length -= form.last_place(number) + zeros
        if length <= _OVERHEAD:
            return min(usual, _CHEAP)
        return BIT * min(length + _OVERHEAD, 8 * form.width)
