"""Decides whether some bytes are an array, spending little on those that are not."""

from collections.abc import Iterator
from itertools import pairwise

from tdagzip.encoder import records
from tdagzip.encoder.hints import Hint
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.encoder.survey import WINDOW
from tdagzip.formats import SAMPLES
from tdagzip.formats.numbers import encode as forms
from tdagzip.formats.numbers.detect import words as layouts
from tdagzip.formats.numbers.detect.words import Layout, Priced
from tdagzip.formats.numbers.form import Form
from tdagzip.formats.samples import detect as sample_forms
from tdagzip.formats.streams import Kind, StreamType
from tdagzip.methods.mix import engine
from tdagzip.models.mix.recipe import ABOVE, Context, Recipe

# Arrays that follow one another, as in an archive, are told apart piece by piece.
_MOST_PIECES, _SHORTEST_PIECE = 16, 16 * WINDOW
_HEADERS = b"ustar", b"\x93NUMPY"
# The byte model goes on learning from an image for longer than a trial can show.
_LARGE_IMAGE = 2 << 20

_CONTEXTS = Context(0, ABOVE, 1 << 56, rate=4), Context(0, ABOVE, 0xFF << 24), Context(0xFF)
_TRIAL = Recipe((*_CONTEXTS, Context(0xFFFF)), table_bits=12)


def arrays_in(data: bytes, level: int) -> Iterator[tuple[int, int, Route]]:
    """The start, end and route of each array, or of each run of samples."""
    for start, end in _parts(data) if LEVELS[level].searches_arrays else [(0, len(data))]:
        if route := route_for(data[start:end], level):
            yield start, end, route


def route_for(data: bytes, level: int, hint: Hint | None = None) -> Route | None:
    """The best route for `data` as numbers or samples, or None if it is better left as bytes."""
    if len(data) < layouts.SHORTEST:
        return None
    found = sample_forms.form_of(data, level)
    samples = found and Route(found.type, SAMPLES, found)
    priced = layouts.price(data, 0, len(data))
    width = hint.width if hint else priced[0].layout.width
    if found and not LEVELS[level].searches_arrays and (found.width == 3 or width == 2):
        return samples  # It is the faster way, and is seldom much larger.
    agreed = found and (found.width, found.channels) == (width, priced[0].channels)
    if found and agreed and found.columns and len(data) > _LARGE_IMAGE:
        return samples
    if hint:
        own = [one for one in priced if one.layout.width == width]
        guesses = [forms.first_guess(data, layouts.likely(own, 25), hint.type)]
    elif not priced[0].saves:
        return samples
    else:
        floats = [one for one in layouts.short_list(priced, 100) if _holds_floats(data, one.layout)]
        priced = layouts.short_list(priced, 25)
        leaders = priced[:2] + layouts.likely(priced, 0)[2:4]
        if not (samples or floats or _is_promising(data, forms.first_guess(data, leaders))):
            return None
        guesses = _guesses(data, priced, floats)

    from tdagzip.formats.numbers.detect import contest

    lags = hint.lags if hint and hint.lags else None
    refined = [forms.refine(guess, data, level, lags) for guess in guesses]
    stride = records.find_stride(data)
    plain = Route(StreamType(Kind.RECORDS if stride else Kind.BINARY, stride))
    winner = contest.winner(data, refined, [plain, samples] if samples else [plain], level)
    return None if winner == plain else winner


def _parts(data: bytes) -> Iterator[tuple[int, int]]:
    """Cut between windows: at the headers of an archive's large members, and where the layout
    changes."""
    piece = max(len(data) // _MOST_PIECES // WINDOW * WINDOW, _SHORTEST_PIECE)
    cuts = [0]
    for mark in _HEADERS:
        while (place := data.find(mark, cuts[-1] + piece, max(len(data) - _SHORTEST_PIECE, 0))) > 0:
            cuts.append(place - place % WINDOW)
    for start, end in pairwise([*cuts, len(data)]):
        yield from layouts.alike(data, [*range(start, max(end - piece, start) + 1, piece), end])


def _is_promising(data: bytes, form: Form) -> bool:
    """Whether a tiny sample codes about as well as numbers as it does as bytes."""
    text = forms.glance(data, form.channels)
    recipe = _TRIAL._replace(stride=form.width * form.channels)
    return engine.encode(text, recipe, None, forms.cost(form, text) * 7 // 8) is None


def _holds_floats(data: bytes, layout: Layout) -> bool:
    """Whether nearly all of some wide numbers, read as floats, lie within 2^32 times of 1."""
    if layout.width == 2:
        return False
    form = _float_form(layout)
    places = records.spread(0, len(data) // form.width - 2, 48)
    numbers = {form.read(data, place) for place in places}
    usual = sum(abs(form.exponent(number) - form.bias) < 32 for number in numbers)
    return len(numbers) > 8 and 8 * usual > 7 * len(numbers)


def _guesses(data: bytes, priced: list[Priced], floats: list[Priced]) -> list[Form]:
    """The ways of reading `data` that deserve a full search, widest first."""
    first = forms.first_guess(data, priced)
    guesses = [_transformable(data, priced, floats) or first, first]
    # Two narrow channels look much like one wide one, until the filter is tried on them.
    narrow = [one for one in priced if one.layout.width < first.width]
    if narrow and not _holds_floats(data, Layout(first.width, first.big_endian, first.offset)):
        guesses.append(forms.first_guess(data, narrow))
    by_width = {guess.width: guess for guess in reversed(guesses)}
    return [by_width[width] for width in sorted(by_width, reverse=True)]


def _transformable(data: bytes, priced: list[Priced], floats: list[Priced]) -> Form | None:
    """The form of multiples of a unit, or of floats whose values recur. Until they are transformed
    these code badly, so a trial would prefer some wrong way of reading them."""
    from tdagzip.formats.multiples.detect import scale_of
    from tdagzip.formats.palette.encode import distinct

    for _, channels, layout in floats[:1]:
        form = _float_form(layout)._replace(channels=channels)
        if scale_of(data, form) or 0 < len(distinct(data, form)) < len(data) // 2:
            return form
    for _, channels, (width, big_endian, offset) in priced:
        form = Form(f"int{8 * width}", big_endian, offset, channels=channels)
        if scale_of(data, form):
            return form
    return None


def _float_form(layout: Layout) -> Form:
    return Form(f"float{8 * layout.width}", layout.big_endian, layout.offset)
