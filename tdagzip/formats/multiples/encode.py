"""Splits an array into counts and remainders. The twin is formats/multiples/encode.c."""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.formats.multiples.decode import NAMES, in_place_of, multiple
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.formats.streams import Stream, StreamType
from tdagzip.formats.transform import Applied
from tdagzip.models.integers import shift, wrap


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


def split(data: bytes, form: Form, scale: int) -> tuple[bytes, bytes]:
    """The counts, lowest byte first, and `data` with a remainder in the place of each number."""
    if _native.in_use():
        return _native.core.multiples_split(form.numbers(), scale, data)
    numbers = [form.read(data, place) for place in range((len(data) - form.offset) // form.width)]
    counts = [count_of(form, number, scale) for number in numbers]
    pairs = zip(numbers, counts, strict=True)
    remainders = [number - multiple(form, count, scale) for number, count in pairs]
    return in_place_of(b"", Form(form.type), counts), in_place_of(data, form, remainders)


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
