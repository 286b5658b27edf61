"""Finds the unit, if there is one, of which most of an array's numbers are whole multiples."""

from collections import Counter
from math import gcd

from tdagzip.encoder import records
from tdagzip.formats.multiples.decode import MAX_SCALE, multiple
from tdagzip.formats.multiples.encode import count_of
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.models.integers import wrap

_PROBES = 48
_DECIMALS: list[int] = [10**places for places in range(10)]
_SLACK = 2  # Arithmetic may have left a float this many steps from the nearest one.


def scale_of(data: bytes, form: Form) -> int:
    """The scale for the `multiples` transform, or 0."""
    places = records.spread(0, (len(data) - form.offset) // form.width - 1, _PROBES)
    numbers = list(dict.fromkeys(form.read(data, place) for place in places))
    if form.width == 2 or len(numbers) < _PROBES // 3:
        return 0
    if form.family != FLOAT:
        return _common_step([wrap(number, 8 * form.width) for number in numbers])
    for scale in _DECIMALS:
        if 4 * sum(_is_multiple(form, number, scale) for number in numbers) > 3 * len(numbers):
            return scale
    return 0


def _common_step(values: list[int]) -> int:
    """Four gaps drawn at random have no common factor 12 times in 13, unless all gaps have it."""
    groups = (values[start : start + 5] for start in range(len(values) - 4))
    steps = Counter(gcd(*(value - group[0] for value in group)) for group in groups)
    ((step, votes),) = steps.most_common(1)
    # The model itself passes over low bits that are always 0.
    return step if 2 * votes > steps.total() and step & step - 1 and step <= MAX_SCALE else 0


def _is_multiple(form: Form, number: int, scale: int) -> bool:
    """Every float is near a multiple of a unit that is about as fine as its own steps."""
    count = count_of(form, number, scale)
    return (
        abs(count) < 1 << form.fraction - 3 and abs(number - multiple(form, count, scale)) <= _SLACK
    )
