"""Finds arrays of numbers, with or without a header, spending little on bytes that are none.

words.py guesses cheaply where the numbers begin and how wide they are, unless the caller's buffer
says so, and guesses.py gives them a type. If a tiny trial bears that out, contest.py sets the array
against the routes that the bytes would otherwise take.
"""

from collections.abc import Iterator
from itertools import pairwise

from tdagzip.encoder.hints import Hint
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.encoder.survey import WINDOW
from tdagzip.formats.numbers.detect.guesses import first_guess, holds_floats, is_promising
from tdagzip.formats.numbers.detect.words import SHORTEST, alike, likely, price, short_list
from tdagzip.formats.samples.detect import route_for as route_for_samples

# Arrays that follow one another, as in an archive, are told apart piece by piece.
_MOST_PIECES, _SHORTEST_PIECE = 16, 16 * WINDOW
_HEADERS = b"ustar", b"\x93NUMPY"
# The byte model goes on learning from an image for longer than a trial can show.
_LARGE_IMAGE = 2 << 20
# A word format gets a trial if it costs at most this percentage more than the cheapest. Floats may
# be priced badly until they are transformed.
_MARGIN, _FLOAT_MARGIN = 25, 100
_LEADERS, _MOST_LEADERS = 2, 4  # The first trial takes this many formats, or more if they tie.


def arrays_in(data: bytes, level: int) -> Iterator[tuple[int, int, Route]]:
    """The start, end and route of each array, or of each run of samples."""
    for start, end in _parts(data) if LEVELS[level].searches_arrays else [(0, len(data))]:
        if route := route_for(data[start:end], level):
            yield start, end, route


def route_for(data: bytes, level: int, hint: Hint | None = None) -> Route | None:
    """The best route for `data` as numbers or samples, or None if it is better left as bytes."""
    if len(data) < SHORTEST:
        return None
    samples, priced = route_for_samples(data, level), price(data, 0, len(data))
    width = hint.width if hint else priced[0].word.width
    if samples and _samples_suffice(samples, width, priced[0].channels, len(data), level):
        return samples
    if not hint:
        if not priced[0].saves:
            return samples
        floats = [one for one in short_list(priced, _FLOAT_MARGIN) if holds_floats(data, one.word)]
        priced = short_list(priced, _MARGIN)
        leaders = priced[:_LEADERS] + likely(priced, 0)[_LEADERS:_MOST_LEADERS]
        if not (samples or floats or is_promising(data, first_guess(data, leaders))):
            return None

    # Most data has been turned away by now, and is spared the time that this takes to load.
    from tdagzip.formats.numbers.detect.contest import entrants, winner

    if not hint:
        return winner(data, entrants(data, priced, floats), samples, level)
    own = likely([one for one in priced if one.word.width == width], _MARGIN)
    return winner(data, [first_guess(data, own, hint.type)], samples, level, hint.lags or None)


def _samples_suffice(samples: Route, width: int, channels: int, size: int, level: int) -> bool:
    """Whether to take data as samples, without trying it as numbers of this shape."""
    form = samples.choice
    if not LEVELS[level].searches_arrays and (form.width == 3 or width == 2):
        return True  # It is the faster way, and is seldom much larger.
    agreed = form.channels == channels and form.width in (1, width)  # No number is one byte wide.
    return bool(agreed and form.columns and size > _LARGE_IMAGE)


def _parts(data: bytes) -> Iterator[tuple[int, int]]:
    """Cut between windows: at the headers of an archive's large members, and where the word format
    changes."""
    piece = max(len(data) // _MOST_PIECES // WINDOW * WINDOW, _SHORTEST_PIECE)
    cuts = [0]
    for mark in _HEADERS:
        while (place := data.find(mark, cuts[-1] + piece, max(len(data) - _SHORTEST_PIECE, 0))) > 0:
            cuts.append(place - place % WINDOW)
    for start, end in pairwise([*cuts, len(data)]):
        yield from alike(data, [*range(start, max(end - piece, start) + 1, piece), end])
