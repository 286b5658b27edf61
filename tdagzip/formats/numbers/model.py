"""Codes an array, one number at a time. The twin is formats/numbers/model.c.

Each number continues a copy, starts one, or is a literal.
"""

from typing import TYPE_CHECKING

from tdagzip.coders.arithmetic import RangeCoder, RangeEncoder
from tdagzip.errors import CorruptError
from tdagzip.formats.numbers.binarization import ALIGNED, DISTANCE, FOLLOW, START, Binarizer
from tdagzip.formats.numbers.form import Form, scramble
from tdagzip.formats.numbers.literals import Literals
from tdagzip.formats.numbers.predictor import COPIED, LITERAL, Predictor, back
from tdagzip.models.integers import BIT, clamp, log
from tdagzip.models.mixers import Mixer

if TYPE_CHECKING:
    from tdagzip.formats.numbers.copies import Finder

_NEAR = 1024  # How a copy's source was coded is remembered for this many numbers.


def code(coder: RangeCoder, form: Form, text: bytes) -> bytes:
    """Code `text`, and return what was coded. A decoder is given as many zeros."""
    start = min(form.offset, len(text))
    count = (len(text) - start) // form.width
    binarizer = Binarizer(coder, Mixer(_row_bits(count, form.mixed)))
    strays = text[:start] + text[start + count * form.width :]
    strays = bytes(binarizer.code_raw(byte, 8) for byte in strays)
    numbers = [form.read(text, place) for place in range(count)]
    _Array(form, numbers, binarizer, isinstance(coder, RangeEncoder)).code()
    whole = b"".join(number.to_bytes(form.width, form.order) for number in numbers)
    return strays[:start] + whole + strays[start:]


def _row_bits(count: int, mixed: int) -> int:
    """The logarithm of the mixer's rows for `count` numbers."""
    return clamp(count.bit_length() - 2, 9, 13 if mixed else 11)


class _Array:
    def __init__(self, form: Form, numbers: list[int], binarizer: Binarizer, encoding: bool):
        self._form, self._numbers, self._binarizer = form, numbers, binarizer
        self._predictor = Predictor(form)
        self._literals = Literals(form, self._predictor, binarizer)
        self._finder: Finder | None = None
        if encoding:
            from tdagzip.formats.numbers import copies

            self._finder = copies.Finder(form, numbers)
        self._distance = 0  # Of the copy, if there is one.
        self._warned_until = 0
        self._hits = 0  # A bit for each of the last 8 times that a copy was tried.

    def code(self) -> None:
        numbers, predictor, channels = self._numbers, self._predictor, self._form.channels
        for place in range(len(numbers)):
            channel = place % channels
            left = numbers[place - channels] if place >= channels else 0
            predictor.advance()
            before = self._binarizer.spent()
            if self._finder:
                self._finder.note(place)
            if self._distance and self._follows(place, left):
                numbers[place] = numbers[place - self._distance]
                predictor.follow(numbers[place])
                continue
            predictor.predict()
            if self._starts(place, channel):
                numbers[place] = numbers[place - self._distance]
                predictor.observe(numbers[place], COPIED)
            else:
                numbers[place] = self._literals.code(numbers[place], channel, left)
                if self._finder:
                    self._finder.paid(self._binarizer.spent() - before)
                predictor.observe(numbers[place], LITERAL)

    def _follows(self, place: int, left: int) -> int:
        """Code whether the copy gives this number. Two misses within a frame end it."""
        form, modes, distance, hits = self._form, self._predictor.modes, self._distance, self._hits
        offered = self._numbers[place - distance]
        source = back(modes, distance) if distance < _NEAR else 3
        neighbours = 3 * back(modes, form.above) + back(modes, form.channels)
        contexts = [
            (FOLLOW, hits, 2 * (offered == left) + (offered == 0)),
            (FOLLOW + 1, distance.bit_length(), hits % 4, source, neighbours),
            (FOLLOW + 2, scramble(offered) >> 56, hits % 2),
        ]
        self._binarizer.select(*contexts[: 3 if form.mixed else 1])
        hit = self._binarizer.code_decision(0, self._numbers[place] == offered)
        self._hits = (2 * hits + hit) % 256
        if not hit:
            self._distance *= place > self._warned_until
            self._warned_until = place + form.channels
        return hit

    def _starts(self, place: int, channel: int) -> bool:
        """Code whether a copy starts here and, if so, its distance."""
        form, binarizer, predictor = self._form, self._binarizer, self._predictor
        distance = 0
        if self._finder:
            zeros = self._literals.zeros(channel)
            distance = self._finder.distance(place, predictor.prediction, zeros)
        modes = predictor.modes
        contexts = [
            (START, self._hits % 16, back(modes, form.above)),
            (START + 1, back(modes, 1), back(modes, 2), log(back(predictor.errors, 1)) // BIT),
        ]
        binarizer.select(*contexts[: 2 if form.mixed else 1])
        if not binarizer.code_decision(1, distance > 0):
            return False
        unit = 1
        if form.channels > 1:
            binarizer.select((ALIGNED,))
            unit = form.channels if binarizer.code_decision(0, distance % form.channels == 0) else 1
        self._distance, self._hits = unit * binarizer.code_count(DISTANCE, distance // unit), 1
        self._warned_until = 0
        if not 0 < self._distance <= place:
            raise CorruptError("a copy of numbers has no source")
        return True
