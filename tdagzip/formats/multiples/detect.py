"""Finds the unit, if there is one, of which most of an array's numbers are whole multiples."""

from collections import Counter
from math import gcd

from tdagzip.encoder import trials
from tdagzip.encoder.routes import Route
from tdagzip.formats import MULTIPLES
from tdagzip.formats.multiples.decode import MAX_SCALE, multiple
from tdagzip.formats.multiples.encode import Multiples, count_of, split
from tdagzip.formats.numbers.encode import integers_like, stream_type
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.models.integers import wrap

_PROBES, _FEWEST_DISTINCT = 48, 16
_DECIMALS: list[int] = [10**places for places in range(10)]
_MOST = 3 / 4  # The share of floats that must be multiples.
_SLACK = 2  # Arithmetic may have left a float this many steps from the nearest one.
_SPARE_BITS = 3  # Every float is near a multiple of a unit that is about as fine as its own steps.
_GROUP = 5  # Four gaps drawn at random have no common factor 12 times in 13.


def route_for(sample: bytes, form: Form, level: int) -> Route | None:
    """The route for an array in `form` as multiples, if `sample` has a unit."""
    stored = Form(form.type.removeprefix("u"), form.big_endian, form.offset)
    if not (scale := scale_of(sample, stored)):
        return None
    name = f"int{8 * form.width}"
    counts = integers_like(form, name, split(sample, stored, scale)[0], level)
    remainders = stream_type(stored._replace(type=name))
    return Route(stream_type(form), MULTIPLES, Multiples(stored, scale, counts, remainders))


def scale_of(data: bytes, form: Form) -> int:
    """The scale for the `multiples` transform, or 0."""
    places = trials.spread(0, (len(data) - form.offset) // form.width - 1, _PROBES)
    numbers = list(dict.fromkeys(form.read(data, place) for place in places))
    if form.width == 2 or len(numbers) < _FEWEST_DISTINCT:
        return 0
    if form.family != FLOAT:
        return _common_step([wrap(number, 8 * form.width) for number in numbers])
    for scale in _DECIMALS:
        if sum(_is_multiple(form, number, scale) for number in numbers) > _MOST * len(numbers):
            return scale
    return 0


def _common_step(values: list[int]) -> int:
    """The factor that the gaps within most groups of `values` have in common, or 0."""
    groups = (values[start : start + _GROUP] for start in range(len(values) - _GROUP + 1))
    steps = Counter(gcd(*(value - group[0] for value in group)) for group in groups)
    ((step, votes),) = steps.most_common(1)
    # The model itself passes over low bits that are always 0.
    return step if 2 * votes > steps.total() and step & step - 1 and step <= MAX_SCALE else 0


def _is_multiple(form: Form, number: int, scale: int) -> bool:
    count = count_of(form, number, scale)
    coarse = abs(count) < 1 << form.fraction - _SPARE_BITS
    return coarse and abs(number - multiple(form, count, scale)) <= _SLACK
