"""Searches for an array's Form, one choice at a time, by coding samples of it."""

from collections.abc import Iterable

from tdagzip import _native
from tdagzip.encoder import records
from tdagzip.encoder.levels import LEVELS
from tdagzip.formats.numbers.detect.words import Priced
from tdagzip.formats.numbers.form import (
    FLOAT,
    LEAST_COLUMNS,
    MAX_CHANNELS,
    MAX_ROW,
    MAX_TOP,
    TYPES,
    UNSIGNED,
    Form,
)
from tdagzip.formats.numbers.stream import NumbersModel
from tdagzip.models.integers import clamp, log, wrap

_FEWEST_PIECES, _MOST_PIECES, _PIECE = 4, 16, 2048
_GLANCE = 4096  # The bytes of a trial that only has to tell sense from nonsense.
_MARKS = 64  # Missing data is marked by a NaN, or by a value such as 1e20, which is over 2^64.
_LONG_TRIAL = 1 << 14  # The numbers in a trial of the filter, which takes thousands to learn.
_LONGEST_ROW = 1 << 14  # In bytes.
_LAG_WINDOWS, _LAG_WINDOW = 128, 8


def sample(data: bytes, frame: int, size: int, offset: int = 0) -> bytes:
    """About `size` bytes, in pieces of whole frames, after the `offset` bytes that `data` starts
    with. The pieces do not overlap, or they would pass for repeats."""
    pieces = clamp(size // max(_PIECE, 64 * frame), _FEWEST_PIECES, _MOST_PIECES)
    band = (len(data) - offset) // pieces // frame
    length = max(size // pieces // frame, 1)
    if length >= band:
        return data
    places = records.spread(0, band - length, pieces)
    starts = (offset + frame * (band * i + place) for i, place in enumerate(places))
    return data[:offset] + b"".join(data[start : start + frame * length] for start in starts)


def cost(form: Form, text: bytes) -> int:
    """The bytes that `text` takes in `form`."""
    return len(NumbersModel(form).encode(text, len(text)) or text)


def glance(data: bytes, frame: int) -> bytes:
    """A tiny sample, in which every layout keeps its offset."""
    return sample(data, 8 * frame, _GLANCE)


def first_guess(data: bytes, priced: list[Priced], name: str | None = None) -> Form:
    """The best of the layouts, read as each type of its width, or only as the type `name`."""
    text = glance(data, priced[0].channels)
    forms: list[Form] = []
    for _, channels, (width, big_endian, offset) in priced:
        for other, (own_width, family, _) in TYPES.items():
            if other == name if name else own_width == width and family != UNSIGNED:
                form = with_top(Form(other, big_endian, offset, channels=channels), text, 64)
                forms += form, form._replace(across=1)
    return min(forms, key=lambda form: cost(form, text) * (100 + _handicap(form)))


def _handicap(form: Form) -> int:
    """The percentage by which a form must win. Integers may do well as floats in a tiny sample,
    and then badly where they pass `top`, so floats of an unlikely size need a clear win."""
    if form.family != FLOAT:
        return 0
    if form.type == "float16":  # Every size is likely.
        return 3
    return 10 if abs(form.top - form.bias) > 48 else 0


def with_top(form: Form, data: bytes, count: int) -> Form:
    """Set `top` from `count` floats, with room above them, but under any mark for missing data."""
    if form.family != FLOAT:
        return form
    last = (len(data) - form.offset) // form.width - 1
    numbers = {form.read(data, place) for place in records.spread(0, last, count)}
    exponents = sorted(map(form.exponent, numbers))
    exponents = [own for own in exponents if own < form.bias + _MARKS] or exponents
    usual = exponents[-1 - len(exponents) // 32]  # The few above may be a header's text.
    # A float64 keeps all its bits only in the top five exponents, and the others in far more.
    return form._replace(top=min(usual + (5 if form.width == 8 else 12), MAX_TOP))


def refine(form: Form, data: bytes, level: int, lags: Iterable[int] | None = None) -> Form:
    """Choose the rest of `form`. `lags` are the counts of numbers that may be a turn or a row."""
    size = form.width * clamp(len(data) // form.width // 64, 2048, 8192)
    form = with_top(form, data, 512)
    lags = list(likely_lags(form, data) if lags is None else lags)

    def best(percent: float, *forms: Form) -> Form:
        """The cheapest form, where each after the first must save `percent` for its time."""
        frame = max(one.row or one.channels for one in forms) * form.width
        rows = 24 * frame if any(one.columns for one in forms) else 0
        text = sample(data, frame, clamp(rows, size, 2 * size), form.offset)
        chosen, least = forms[0], cost(forms[0], text)
        for other in dict.fromkeys(forms[1:]):
            if other != forms[0] and 100 * (own := cost(other, text)) < (100 - percent) * least:
                chosen, least = other, own
        return chosen

    if form.family != FLOAT:
        form = best(0.5, form, form._replace(type="u" + form.type.removeprefix("u")))
    for lag in sorted({1, *lags} - {form.channels}):
        if lag <= MAX_CHANNELS:
            others = (form._replace(channels=lag, across=across) for across in range(2))
            form = best(0 if lag == 1 else 1, form, *others)
    taps = 12 + min(form.channels, 12)
    filtered = form._replace(taps=taps)
    form = best(0.3, *(filtered._replace(across=across) for across in (1, 0, 2)))
    for lag in lags:
        columns, spare = divmod(lag, form.channels)
        if not spare and columns >= LEAST_COLUMNS and lag <= MAX_ROW:
            rows = form._replace(columns=columns, down=0)
            # What columns have in common takes many rows to learn, so a tie goes to the rows.
            if best(-0.2 if columns >= 64 and not form.columns else 0.5, form, rows) == rows:
                form = best(1, rows, rows._replace(down=1))
    if form.across == 2:
        form = best(0.3, form, form._replace(across=3))

    may = LEVELS[level]
    if form.columns and not form.across:  # The columns' means pay later than a sample can show.
        form = best(0.5, form._replace(taps=3), form)
    else:
        bare = best(0, *(form._replace(taps=0, across=across) for across in range(3)))
        bare = best(3, bare, form._replace(taps=1, across=1))  # The mean step, as of a clock.
        size = _LONG_TRIAL * form.width
        # With many channels, each has had few numbers to learn from, so a small loss is forgiven.
        form = best(may.mixing_gain / 20 - min(form.channels // 4, 3), bare, form)
        if form.width == 2:  # While high bytes stay still, either neighbour passes for the low one.
            mirrored = form._replace(big_endian=1 - form.big_endian, offset=1 - form.offset)
            form = best(0, form, mirrored)
    return best(may.mixing_gain, form, form._replace(mixed=1))


def likely_lags(form: Form, data: bytes) -> list[int]:
    """Up to two distances at which numbers are most alike, beyond the nearest few."""
    width, longest = form.width, min(_LONGEST_ROW, len(data) // 4)
    nearest = LEAST_COLUMNS * form.channels
    if longest // width <= nearest:
        return []
    # Bytes are compared far faster than numbers are, so they draw up the short list.
    starts = records.spread(longest, len(data) - records.WINDOW, min(32, longest // 128 + 1))
    misses = [0, *records.survey_strides(data, longest, 32, starts)[width - 1 :: width]]
    lags = sorted(range(nearest, len(misses)), key=misses.__getitem__)[:48]
    last = (len(data) - form.offset) // width - _LAG_WINDOW
    places = records.spread(longest // width, last, _LAG_WINDOWS)
    _, lag = min(zip(survey_lags(form, data, lags, places), lags, strict=True))
    # Where columns differ but rows are unrelated, any multiple of a row does as well as the row.
    parts = [lag // count for count in range(32, 1, -1) if lag % count == 0 and lag >= 4 * count]
    places = records.spread(longest // width, last - 1, 4 * _LAG_WINDOWS)
    least, usual, *costs = survey_lags(form, data, [lag, lag * 5 // 8 + 1, *parts], places)
    near = (part for part, own in zip(parts, costs, strict=True) if 2 * own < least + usual)
    return list(dict.fromkeys([next(near, lag), lag]))


def survey_lags(form: Form, data: bytes, lags: list[int], places: list[int]) -> list[int]:
    """For each lag, the sum of the logarithms of the differences in the windows at `places`."""
    if _native.in_use():
        return _native.core.survey_lags(form.numbers(), data, lags, places)

    def height(place: int) -> int:
        return form.height(form.read(data, place), 0)

    heights = {place + i: height(place + i) for place in places for i in range(_LAG_WINDOW)}
    every = [place + i for place in places for i in range(_LAG_WINDOW)]
    return [sum(log(abs(wrap(heights[at] - height(at - lag)))) for at in every) for lag in lags]
