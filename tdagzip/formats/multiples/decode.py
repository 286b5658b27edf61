"""Splits each number of an array into a count of some unit, and a remainder that is mostly 0.

Times in nanoseconds may all be whole milliseconds, and floats that were read from text whole
hundredths. The low bits of either look like noise, though they hold nothing. For integers the unit
is `scale`, and for floats it is 1 / `scale`. docs/format/numbers.md specifies it.
The twin is formats/multiples/multiples.c.
"""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats import Applied, Head
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.formats.streams import Stream, StreamType
from tdagzip.models.integers import shift, wrap

MAX_SCALE = 1 << 30
NAMES = ("int32", "int64", "float32", "float64")

HEAD = [
    ("the multiples' type", 0, len(NAMES) - 1),
    ("the multiples' byte order", 0, 1),
    ("the multiples' offset", 0, 7),
    ("the multiples' scale", 1, MAX_SCALE),
]


class Multiples(NamedTuple):
    """How the numbers are stored, their scale, and the types of the two streams."""

    form: Form
    scale: int
    counts: StreamType
    remainders: StreamType


def apply(data: bytes, choice: Multiples) -> Applied | None:
    """Declines if there is no whole number."""
    form = choice.form
    if len(data) < form.offset + form.width:
        return None
    counts, remainders = split(data, form, choice.scale)
    head = NAMES.index(form.type), form.big_endian, form.offset, choice.scale
    return Applied(head, [Stream(choice.counts, counts), Stream(choice.remainders, remainders)])


def check(head: Head, sizes: list[int], size: int) -> None:
    form = Form(NAMES[head[0]], *head[1:3])
    whole = (size - form.offset) // form.width * form.width
    if form.offset >= form.width or whole <= 0 or sizes != [whole, size]:
        raise CorruptError("the counts and remainders do not add up to the array")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    form, scale, (counts, remainders) = Form(NAMES[head[0]], *head[1:3]), head[3], streams
    if _native.in_use():
        return _native.core.multiples_join(form.numbers(), scale, counts, remainders)
    numbers, plain = [], Form(form.type)
    for place in range(len(counts) // form.width):
        count = wrap(plain.read(counts, place), 8 * form.width)
        numbers.append(multiple(form, count, scale) + form.read(remainders, place))
    return _in_place_of(remainders, form, numbers)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0


def split(data: bytes, form: Form, scale: int) -> tuple[bytes, bytes]:
    """The counts, lowest byte first, and `data` with a remainder in the place of each number."""
    if _native.in_use():
        return _native.core.multiples_split(form.numbers(), scale, data)
    numbers = [form.read(data, place) for place in range((len(data) - form.offset) // form.width)]
    counts = [count_of(form, number, scale) for number in numbers]
    pairs = zip(numbers, counts, strict=True)
    remainders = [number - multiple(form, count, scale) for number, count in pairs]
    return _in_place_of(b"", Form(form.type), counts), _in_place_of(data, form, remainders)


def multiple(form: Form, count: int, scale: int) -> int:
    """The bits of `count` units. A float is the nearest one, and a tie goes away from 0."""
    if form.family != FLOAT or not count:
        return count * scale
    bits = 8 * form.width
    quotient = (abs(count) << 96) // scale  # Enough places for any significand and one bit more.
    length = quotient.bit_length()
    significand = (quotient >> length - form.fraction - 2) + 1 >> 1
    exponent = form.bias + length - 97
    return ((count < 0) << bits - 1) + (exponent - 1 << form.fraction) + significand


def count_of(form: Form, number: int, scale: int) -> int:
    """The units in a number. A float that has too many to count is left to its remainder."""
    bits = 8 * form.width
    if form.family != FLOAT:
        return wrap(number, bits) // scale
    places = form.exponent(number) - form.bias - form.fraction
    if places + form.fraction + 1 + scale.bit_length() > bits - 2:
        return 0
    count = shift(form.significand(number) * scale, places + 1) + 1 >> 1
    return -count if number >> bits - 1 else count


def _in_place_of(data: bytes, form: Form, numbers: list[int]) -> bytes:
    """`data` with these numbers for its own, and the stray bytes on either side as they were."""
    packed = b"".join((n % (1 << 8 * form.width)).to_bytes(form.width, form.order) for n in numbers)
    return data[: form.offset] + packed + data[form.offset + len(packed) :]
