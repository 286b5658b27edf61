"""Sets the routes that an array might take against each other, on a sample."""

from itertools import pairwise

from tdagzip.models.numbers.form import FLOAT, Form
from tdagzip.planning import routes
from tdagzip.planning.arrays import forms
from tdagzip.planning.levels import LEVELS
from tdagzip.planning.routes import Route
from tdagzip.transforms import PALETTE, palette
from tdagzip.transforms.streams import Kind, StreamType

_SAMPLE, _LARGE_SAMPLE = 32 << 10, 192 << 10


def winner(data: bytes, form: Form, rivals: list[Route], level: int) -> Route:
    """The cheapest route: as numbers in `form`, by a palette of them, or one of the `rivals`."""
    direct, values = Route(_type_of(form)), _sparse_values(data, form)
    # The byte model learns slowly where values recur, and from samples, so those take a long trial.
    size = _LARGE_SAMPLE if (values or len(rivals) > 1) and not LEVELS[level].haste else _SAMPLE
    size = max(size, min(16 * direct.type.stride, _LARGE_SAMPLE))
    text = data
    if len(data) > 2 * size:
        text = forms.sample(data, direct.type.stride, size, form.offset)
    costs = {route: routes.cost(route, text, level) for route in (direct, *rivals)}
    if values:
        table = palette.table_of(values, form)
        table_form = _table_form(form, data[: form.offset] + table)
        indices = palette.indices_of(text, form, table)
        index_form = Form("uint16", channels=form.channels, across=1)
        lags = [form.row] if form.row else None
        index_type = _type_of(forms.refine(index_form, indices, level, lags))
        choice = palette.Palette(form, _type_of(table_form), index_type)
        table_cost = routes.cost(Route(choice.table), data[: form.offset] + table, level)
        cost = routes.cost(Route(index_type), indices, level) + table_cost * len(text) // len(data)
        costs[Route(direct.type, PALETTE, choice)] = cost
    return min(costs, key=costs.__getitem__)


def _type_of(form: Form) -> StreamType:
    return StreamType(Kind.NUMBERS, form.width * (form.row or form.channels), form)


def _sparse_values(data: bytes, form: Form) -> list[int] | None:
    """The distinct values, if they recur and have gaps between them that a palette would close."""
    if form.width == 2 and form.family == FLOAT:  # These have too few values for gaps.
        return None
    values = palette.values_of(data, form)
    if not values or 5 * form.width * len(values) > 4 * len(data):
        return None
    # The model itself passes over low bits that are always 0, and so closes gaps of a power of 2.
    gaps = sorted(abs(high - low) for low, high in pairwise(values))
    if len(gaps) > 256 and (gap := gaps[len(gaps) // 8]) == gaps[len(gaps) * 5 // 8]:
        return values if gap & gap - 1 else None
    return values


def _table_form(form: Form, table: bytes) -> Form:
    """A sorted table rises in even steps or in uneven ones. Read as integers, so do floats."""
    plain = Form(f"int{8 * form.width}", form.big_endian, form.offset, mixed=1)
    text = forms.sample(table, form.width, _SAMPLE // 2, form.offset)
    options = (plain._replace(across=across) for across in (1, 2))
    return min(options, key=lambda option: forms.cost(option, text))
