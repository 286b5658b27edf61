"""Sets the routes that an array might take against each other, on a sample."""

from collections.abc import Iterable
from functools import partial

from tdagzip.encoder import records, routes, trials
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.formats.multiples import detect as multiples
from tdagzip.formats.numbers.detect.guesses import first_guess, holds_floats
from tdagzip.formats.numbers.detect.words import Priced, WordFormat
from tdagzip.formats.numbers.encode import refine, stream_type
from tdagzip.formats.numbers.form import Form
from tdagzip.formats.palette import detect as palette
from tdagzip.formats.streams import Kind, StreamType
from tdagzip.models.integers import clamp

_SAMPLE, _LARGEST_SAMPLE, _SAMPLE_ROWS = 32 << 10, 192 << 10, 16
# In numbers that hold over a byte of noise each, such as weights, a strong byte model finds no more
# than a quick one does. So this level stands in for it, if the data is this many times the sample.
_NOISY_LEVEL, _NOISY_SAMPLES = 2, 16
# The byte model learns more slowly. So if it is larger by under one part in _NARROW_WIN, the trial
# is run again on one part in _RETRIAL_PART of the data.
_NARROW_WIN, _RETRIAL_PART = 7, 8


def entrants(data: bytes, priced: list[Priced], floats: list[Priced]) -> list[Form]:
    """The ways of reading `data` that deserve a full search, widest first."""
    first = first_guess(data, priced)
    guesses = [_transformable(data, priced, floats) or first, first]
    # Two narrow channels look much like one wide one, until the filter is tried on them.
    narrow = [one for one in priced if one.word.width < first.width]
    if narrow and not holds_floats(data, WordFormat(first.width, first.big_endian, first.offset)):
        guesses.append(first_guess(data, narrow))
    by_width = {guess.width: guess for guess in reversed(guesses)}
    return [by_width[width] for width in sorted(by_width, reverse=True)]


def winner(
    data: bytes,
    guesses: list[Form],
    samples: Route | None,
    level: int,
    lags: Iterable[int] | None = None,
) -> Route | None:
    """The cheapest route as numbers or as `samples`, or None if plain bytes are cheaper still.
    The first of the `guesses` is tried through transforms too."""
    forms = [refine(guess, data, level, lags) for guess in guesses]
    form, text = forms[0], _sample(data, forms[0], _SAMPLE)
    own = [Route(stream_type(one)) for one in forms]
    if indexed := palette.candidate(data, text, form, level):
        own.append(indexed.route)
    if LEVELS[level].searches_arrays and (scaled := multiples.route_for(text, form, level)):
        own.append(scaled)
    stride = records.find_stride(data)
    plain = Route(StreamType(Kind.RECORDS if stride else Kind.BINARY, stride))

    def cost(route: Route, text: bytes, level: int) -> int:
        if indexed and route == indexed.route:
            return indexed.cost(text, level)
        return routes.cost(route, text, level)

    best, least = trials.run(own, partial(cost, text=text, level=level))
    noisy = not indexed and len(data) // _NOISY_SAMPLES > len(text) < form.width * least
    as_bytes = partial(cost, text=text, level=min(level, _NOISY_LEVEL) if noisy else level)
    rival, other = trials.run([plain, samples] if samples else [plain], as_bytes)
    narrow = 0 < _NARROW_WIN * (other - least) < least
    if narrow and not noisy and LEVELS[level].searches_arrays and len(text) < len(data):
        text = _sample(data, form, clamp(len(data) // _RETRIAL_PART, 2 * _SAMPLE, _LARGEST_SAMPLE))
        best = trials.best([best, rival], partial(cost, text=text, level=level))
    elif other < least:
        best = rival
    return None if best == plain else best


def _sample(data: bytes, form: Form, size: int) -> bytes:
    stride = stream_type(form).stride
    size = max(size, min(_SAMPLE_ROWS * stride, _LARGEST_SAMPLE))
    return trials.pieces(data, stride, size, form.offset) if len(data) > 2 * size else data


def _transformable(data: bytes, priced: list[Priced], floats: list[Priced]) -> Form | None:
    """The form of multiples of a unit, or of floats whose values recur. Until they are transformed
    these code badly, so a trial would prefer some wrong way of reading them."""
    for _, channels, word in floats[:1]:
        form = word.read_as("float", channels)
        if multiples.scale_of(data, form) or palette.values_recur(data, form):
            return form
    integers = (word.read_as("int", channels) for _, channels, word in priced)
    return next((form for form in integers if multiples.scale_of(data, form)), None)
