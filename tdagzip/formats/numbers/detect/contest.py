"""Sets the routes that an array might take against each other, on a sample."""

from collections import Counter
from itertools import pairwise

from tdagzip.encoder import routes
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.formats import MULTIPLES, PALETTE
from tdagzip.formats.multiples import encode as multiples
from tdagzip.formats.multiples.detect import scale_of
from tdagzip.formats.numbers import encode as forms
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.formats.palette import encode as palette
from tdagzip.formats.streams import Kind, StreamType
from tdagzip.models.integers import clamp

_SAMPLE, _LARGE_SAMPLE = 32 << 10, 192 << 10


def winner(data: bytes, guesses: list[Form], rivals: list[Route], level: int) -> Route:
    """The cheapest route: as numbers, or one of `rivals`. The first of the `guesses` is the
    widest, and is tried through transforms too."""
    form = guesses[0]
    values = _sparse_values(data, form)
    text = _sample(data, form, _SAMPLE)
    own = [Route(_type_of(guess)) for guess in guesses]
    if values:
        own.append(_by_palette(text, form, values, level))
    if LEVELS[level].searches_arrays and (scaled := _by_multiples(text, form, level)):
        own.append(scaled)

    def cost(route: Route, text: bytes, level: int) -> int:
        if route.transform != PALETTE:
            return routes.cost(route, text, level)
        # The table serves all of the data, so a sample pays only its share.
        table = palette.table_of(values, form)
        whole = routes.cost(Route(route.choice.table), text[: form.offset] + table, level)
        indices = Route(route.choice.indices), palette.indices_of(text, form, table)
        return whole * len(text) // len(data) + routes.cost(*indices, level)

    costs = {route: cost(route, text, level) for route in own}
    best = min(own, key=costs.__getitem__)
    # In numbers that hold over a byte of noise each, such as weights, a strong byte model finds
    # no more than a quick one does.
    noisy = not values and len(text) < len(data) // 16 and form.width * costs[best] > len(text)
    costs |= {route: cost(route, text, min(level, 2) if noisy else level) for route in rivals}
    rival = min(rivals, key=costs.__getitem__)
    # The byte model learns more slowly, so a narrow win over it is checked on a larger sample.
    close = 7 * costs[best] < 7 * costs[rival] < 8 * costs[best]
    if close and not noisy and LEVELS[level].searches_arrays and len(text) < len(data):
        text = _sample(data, form, clamp(len(data) // 8, 2 * _SAMPLE, _LARGE_SAMPLE))
        costs = {route: cost(route, text, level) for route in (best, rival)}
    return min(best, rival, key=costs.__getitem__)


def _sample(data: bytes, form: Form, size: int) -> bytes:
    stride = _type_of(form).stride
    size = max(size, min(16 * stride, _LARGE_SAMPLE))
    return forms.sample(data, stride, size, form.offset) if len(data) > 2 * size else data


def _type_of(form: Form) -> StreamType:
    return StreamType(Kind.NUMBERS, form.width * (form.row or form.channels), form)


def _integers_like(form: Form, name: str, text: bytes, level: int) -> StreamType:
    """The type for `text`, which has an integer for each number of an array in `form`."""
    first = Form(name, channels=form.channels, across=1)
    return _type_of(forms.refine(first, text, level, [form.row] if form.row else None))


def _by_multiples(text: bytes, form: Form, level: int) -> Route | None:
    stored = Form(form.type.removeprefix("u"), form.big_endian, form.offset)
    if not (scale := scale_of(text, stored)):
        return None
    name = f"int{8 * form.width}"
    counts = _integers_like(form, name, multiples.split(text, stored, scale)[0], level)
    remainders = _type_of(stored._replace(type=name))
    return Route(_type_of(form), MULTIPLES, multiples.Multiples(stored, scale, counts, remainders))


def _by_palette(text: bytes, form: Form, values: list[int], level: int) -> Route:
    table = palette.table_of(values, form)
    indices = palette.indices_of(text, form, table)
    index_type = _integers_like(form, "uint16", indices, level)
    # A sorted table rises in even steps or in uneven ones. Read as integers, so do floats.
    table = text[: form.offset] + table
    plain = Form(f"int{8 * form.width}", form.big_endian, form.offset, mixed=1)
    piece = forms.sample(table, form.width, _SAMPLE // 2, form.offset)
    options = (plain._replace(across=across) for across in (1, 2))
    table_type = _type_of(min(options, key=lambda option: forms.cost(option, piece)))
    return Route(_type_of(form), PALETTE, palette.Palette(form, table_type, index_type))


def _sparse_values(data: bytes, form: Form) -> list[int]:
    """The distinct values, if they recur and have gaps between them that a palette would close."""
    if form.width == 2 and form.family == FLOAT:  # These have too few values for gaps.
        return []
    values = palette.values_of(data, form)
    if not values or 5 * form.width * len(values) > 4 * len(data):
        return []
    # The model itself passes over low bits that are always 0, and so closes gaps of a power of 2.
    gaps = Counter(abs(high - low) for low, high in pairwise(values))
    even = sum(count for gap, count in gaps.most_common(1) if not gap & gap - 1)
    return [] if len(values) > 256 and 3 * even > len(values) else values
