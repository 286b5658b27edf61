"""Tells whether an array's values recur, and have gaps between them that a palette would close."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from tdagzip.encoder import routes, trials
from tdagzip.encoder.routes import Route
from tdagzip.formats import PALETTE
from tdagzip.formats.numbers.encode import cost, integers_like, stream_type
from tdagzip.formats.numbers.form import FLOAT, Form
from tdagzip.formats.palette.encode import Palette, distinct, indices_of, table_of, values_of

_LARGEST_TABLE = 80  # As a percentage of the array.
_TABLE_SAMPLE = 16 << 10
# The model itself passes over low bits that are always 0, and so closes gaps of a power of 2. It is
# left to, if over one gap in _EVEN_PART is such, unless the values are few.
_EVEN_PART, _FEW_VALUES = 3, 256


class Candidate(NamedTuple):
    """A route through a palette, with the table that serves all `size` bytes of an array."""

    route: Route
    table: bytes
    size: int

    def cost(self, sample: bytes, level: int) -> int:
        """As `routes.cost`, but the sample pays only its share of the table."""
        form, table_type, index_type = self.route.choice
        whole = routes.cost(Route(table_type), sample[: form.offset] + self.table, level)
        indices = routes.cost(Route(index_type), indices_of(sample, form, self.table), level)
        return whole * len(sample) // self.size + indices


def candidate(data: bytes, sample: bytes, form: Form, level: int) -> Candidate | None:
    """The palette for `data`, if it is worth a trial. Its streams' types suit `sample`."""
    if not (values := _sparse_values(data, form)):
        return None
    table = table_of(values, form)
    index_type = integers_like(form, "uint16", indices_of(sample, form, table), level)
    # A sorted table rises in even steps or in uneven ones. Read as integers, so do floats.
    plain = Form(f"int{8 * form.width}", form.big_endian, form.offset, mixed=1)
    piece = trials.pieces(sample[: form.offset] + table, form.width, _TABLE_SAMPLE, form.offset)
    options = (plain._replace(across=across) for across in (1, 2))
    table_type = stream_type(trials.best(options, lambda option: cost(option, piece)))
    route = Route(stream_type(form), PALETTE, Palette(form, table_type, index_type))
    return Candidate(route, table, len(data))


def values_recur(data: bytes, form: Form) -> bool:
    """Whether they fit a palette, and come more than twice on average."""
    return 0 < len(distinct(data, form)) < len(data) // 2


def _sparse_values(data: bytes, form: Form) -> list[int]:
    if form.width == 2 and form.family == FLOAT:  # These have too few values for gaps.
        return []
    values = values_of(data, form)
    if 100 * form.width * len(values) > _LARGEST_TABLE * len(data):
        return []
    gaps = Counter(abs(high - low) for low, high in pairwise(values))
    even = sum(count for gap, count in gaps.most_common(1) if not gap & gap - 1)
    return [] if _FEW_VALUES < len(values) < _EVEN_PART * even else values
