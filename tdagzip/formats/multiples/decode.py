"""Joins each number of an array from a count of some unit, and a remainder that is mostly 0.

Times in nanoseconds may all be whole milliseconds, and floats that were read from text whole
hundredths. The low bits of either look like noise, though they hold nothing. For integers the unit
is `scale`, and for floats it is 1 / `scale`. docs/format/numbers.md specifies it.
The twin is formats/multiples/decode.c.
"""

from tdagzip import _native
from tdagzip.errors import CorruptError
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.formats.transform import Head
from tdagzip.models.integers import wrap

MAX_SCALE = 1 << 30
NAMES = ("int32", "int64", "float32", "float64")

HEAD = [
    ("the multiples' type", 0, len(NAMES) - 1),
    ("the multiples' byte order", 0, 1),
    ("the multiples' offset", 0, 7),
    ("the multiples' scale", 1, MAX_SCALE),
]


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
    return in_place_of(remainders, form, numbers)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0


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


def in_place_of(data: bytes, form: Form, numbers: list[int]) -> bytes:
    """`data` with these numbers for its own, and the stray bytes on either side as they were."""
    packed = b"".join((n % (1 << 8 * form.width)).to_bytes(form.width, form.order) for n in numbers)
    return data[: form.offset] + packed + data[form.offset + len(packed) :]
