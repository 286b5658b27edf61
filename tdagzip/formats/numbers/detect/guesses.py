"""Guesses the type of an array's numbers from a tiny sample, which tells sense from nonsense."""

from tdagzip.encoder import trials
from tdagzip.formats.numbers.detect.words import WIDTHS, Priced, WordFormat
from tdagzip.formats.numbers.encode import cost, with_top
from tdagzip.formats.numbers.form import FLOAT, TYPES, UNSIGNED, Form

_SAMPLE = 4096
_TOP_PROBES, _FLOAT_PROBES = 64, 48
_FEWEST_FLOATS = 9  # Distinct ones, among those probes.
_MOST = 7 / 8
_BYTES_LEAD = 7 / 8  # Bytes must take at most this share of what numbers do, to end the search.
# Exponents, from that of 1.0.
_USUAL_EXPONENT, _LIKELY_TOP = 32, 48
# Integers may do well as floats in a tiny sample, and then badly where they pass `top`. So floats
# of an unlikely size must win by a percentage, as must float16, of which every size is likely.
_UNLIKELY_HANDICAP, _FLOAT16_HANDICAP = 10, 3


def first_guess(data: bytes, priced: list[Priced], name: str | None = None) -> Form:
    """The best of the word formats, read as each type of its width, or only as the type `name`."""
    text = _sample(data, priced[0].channels)
    forms: list[Form] = []
    for _, channels, (width, big_endian, offset) in priced:
        for other, (own_width, family, _) in TYPES.items():
            if other == name if name else own_width == width and family != UNSIGNED:
                form = Form(other, big_endian, offset, channels=channels)
                form = with_top(form, text, _TOP_PROBES)
                forms += form, form._replace(across=1)
    return trials.best(forms, lambda form: cost(form, text) * (100 + _handicap(form)))


def is_promising(data: bytes, form: Form) -> bool:
    """Whether `data` codes about as well as numbers as it does as bytes."""
    text = _sample(data, form.channels)
    room = int(cost(form, text) * _BYTES_LEAD)
    return not trials.fits(trials.baseline(form.width * form.channels), text, room)


def holds_floats(data: bytes, word: WordFormat) -> bool:
    """Whether nearly all of some wide numbers, read as floats, are of a usual size."""
    if word.width == 2:
        return False
    form = word.read_as("float")
    places = trials.spread(0, len(data) // form.width - 2, _FLOAT_PROBES)
    numbers = {form.read(data, place) for place in places}
    usual = sum(abs(form.exponent(number) - form.bias) < _USUAL_EXPONENT for number in numbers)
    return len(numbers) >= _FEWEST_FLOATS and usual > _MOST * len(numbers)


def _sample(data: bytes, channels: int) -> bytes:
    """Every word format keeps its offset in it."""
    return trials.pieces(data, max(WIDTHS) * channels, _SAMPLE)


def _handicap(form: Form) -> int:
    if form.family != FLOAT:
        return 0
    if form.type == "float16":
        return _FLOAT16_HANDICAP
    return _UNLIKELY_HANDICAP if abs(form.top - form.bias) > _LIKELY_TOP else 0
