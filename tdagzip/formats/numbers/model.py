"""Codes an array, one number at a time. The twin is formats/numbers/model.c.

Each number continues a copy, starts one, or is a literal.
"""

from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.errors import CorruptError
from tdagzip.formats.numbers.binarization import ALIGNED, DISTANCE, FOLLOW, START, Questions
from tdagzip.formats.numbers.copies import Finder, finder_bits, scramble
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.formats.numbers.literals import Literals
from tdagzip.formats.numbers.predictor import COPIED, LITERAL, Predictor, back
from tdagzip.models.integers import BIT, clamp, log, wrap
from tdagzip.models.mixers import Mixer, row_bits

_NEAR = 1024  # How a copy's source was coded is remembered for this many numbers.


def code(coder: RangeEncoder | RangeDecoder, form: Form, text: bytes) -> bytes:
    """Code `text`, and return what was coded. A decoder is given as many zeros."""
    start = min(form.offset, len(text))
    count = (len(text) - start) // form.width
    questions = Questions(coder, Mixer(row_bits(count, form.mixed)))
    strays = text[:start] + text[start + count * form.width :]
    strays = bytes(questions.raw(byte, 8) for byte in strays)
    numbers = [form.read(text, place) for place in range(count)]
    _Array(form, numbers, questions, isinstance(coder, RangeEncoder)).code()
    whole = b"".join(number.to_bytes(form.width, form.order) for number in numbers)
    return strays[:start] + whole + strays[start:]


class _Array:
    def __init__(self, form: Form, numbers: list[int], questions: Questions, encoding: bool):
        self._form, self._numbers, self._questions = form, numbers, questions
        self._predictor = Predictor(form)
        self._literals = Literals(form, self._predictor, questions)
        bits = finder_bits(len(numbers), form.mixed)
        self._finder = Finder(form, numbers, bits) if encoding else None
        self._usual = 0  # 16 times the mean cost of a literal.
        self._distance = 0  # Of the copy, if there is one.
        self._warned_until = 0
        self._hits = 0  # A bit for each of the last 8 times that a copy was asked about.

    def code(self) -> None:
        numbers, predictor, channels = self._numbers, self._predictor, self._form.channels
        for place in range(len(numbers)):
            channel = place % channels
            left = numbers[place - channels] if place >= channels else 0
            predictor.advance()
            before = self._questions.spent()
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
                self._usual += self._questions.spent() - before - self._usual // 16
                predictor.observe(numbers[place], LITERAL)

    def _follows(self, place: int, left: int) -> int:
        """Code whether the copy gives this number. Two misses within a turn end it."""
        form, ways, distance, hits = self._form, self._predictor.ways, self._distance, self._hits
        offered = self._numbers[place - distance]
        source = back(ways, distance) if distance < _NEAR else 3
        neighbours = 3 * back(ways, form.above) + back(ways, form.channels)
        contexts = [
            (FOLLOW, hits, 2 * (offered == left) + (offered == 0)),
            (FOLLOW + 1, distance.bit_length(), hits % 4, source, neighbours),
            (FOLLOW + 2, scramble(offered) >> 56, hits % 2),
        ]
        self._questions.choose(*contexts[: 3 if form.mixed else 1])
        hit = self._questions.ask(0, self._numbers[place] == offered)
        self._hits = (2 * hits + hit) % 256
        if not hit:
            self._distance *= place > self._warned_until
            self._warned_until = place + form.channels
        return hit

    def _starts(self, place: int, channel: int) -> bool:
        """Code whether a copy starts here and, if so, its distance."""
        form, questions, predictor = self._form, self._questions, self._predictor
        distance = 0
        if self._finder:
            usual = self._usual // 16
            distance = self._finder.distance(place, self._price(place, channel, usual), usual)
        ways = predictor.ways
        contexts = [
            (START, self._hits % 16, back(ways, form.above)),
            (START + 1, back(ways, 1), back(ways, 2), log(back(predictor.errors, 1)) // BIT),
        ]
        questions.choose(*contexts[: 2 if form.mixed else 1])
        if not questions.ask(1, distance > 0):
            return False
        unit = 1
        if form.channels > 1:
            questions.choose((ALIGNED,))
            unit = form.channels if questions.ask(0, distance % form.channels == 0) else 1
        self._distance, self._hits = unit * questions.count(DISTANCE, distance // unit), 1
        self._warned_until = 0
        if not 0 < self._distance <= place:
            raise CorruptError("a copy of numbers has no source")
        return True

    def _price(self, place: int, channel: int, usual: int) -> int:
        """About what the number would cost as a literal, in 256ths of a bit."""
        form, number, prediction = self._form, self._numbers[place], self._predictor.prediction
        if form.family == FLOAT and form.exponent(number) > form.top:
            return BIT * 8 * form.width
        length = abs(wrap(form.height(number, 0) - prediction)).bit_length()
        length -= form.last_place(number) + self._literals.zeros(channel)
        return BIT * clamp(length + 2, 0, 8 * form.width) if length > 2 else min(usual, 4 * BIT)
