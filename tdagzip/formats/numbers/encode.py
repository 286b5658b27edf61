"""Tunes an array's Form, one choice at a time, by trials.

The twin of `survey_lags` is formats/numbers/encode.c.
"""

from collections.abc import Iterable

from tdagzip import _native
from tdagzip.encoder import records, trials
from tdagzip.encoder.levels import LEVELS
from tdagzip.formats.numbers.form import FLOAT, LEAST_COLUMNS, MAX_CHANNELS, MAX_ROW, MAX_TOP, Form
from tdagzip.formats.numbers.stream import NumbersModel
from tdagzip.formats.streams import Kind, StreamType
from tdagzip.models.integers import clamp, log, wrap

# Samples, in numbers: one part in _TRIAL_PART of the array, but up to twice that to hold rows.
_TRIAL_PART, _SHORTEST_TRIAL, _LONGEST_TRIAL, _TRIAL_ROWS = 64, 2048, 8192, 24
_FILTER_TRIAL = 1 << 14  # The filter takes thousands to learn.

# The percentage that each choice must save, for its time or its risk.
_UNSIGNED_GAIN, _CHANNELS_GAIN, _ACROSS_GAIN = 0.5, 1, 0.3
_ROWS_GAIN, _DOWN_GAIN, _MORE_TAPS_GAIN, _ONE_TAP_GAIN = 0.5, 1, 0.5, 3
# What columns have in common takes many rows to learn, so a tie goes to long rows.
_LONG_ROW, _LONG_ROWS_GAIN = 64, -0.2
_FILTER_TIME = 20  # The filter must save the level's `mixing_gain` over this.
# With many channels, each has had few numbers to learn from, so the filter is forgiven 1% for
# every so many, up to a limit.
_CHANNELS_A_PERCENT, _MOST_FORGIVEN = 4, 3
_TAPS, _FEW_TAPS = 12, 3  # Each channel adds a tap, up to as many again.

_TOP_PROBES = 512
_MARKS = 64  # Missing data is marked by a NaN, or by a value such as 1e20, which is over 2^64.
_OUTLIER_PART = 32  # The largest few floats may be a header's text.
# Exponents left free under `top`. A float64 keeps all its bits only in the top five.
_HEADROOM, _FLOAT64_HEADROOM = 12, 5

_LONGEST_SHORT_LIST, _MOST_DIVISOR = 48, 32  # Of lags.
_BYTE_WINDOWS, _BYTES_A_WINDOW = 32, 128  # The longest lag gets a window for each of these bytes.
_LAG_WINDOWS, _DIVISOR_WINDOWS, _LAG_WINDOW = 128, 512, 8
_UNRELATED = 5 / 8  # This share of a row is no likely multiple of a shorter one.


def stream_type(form: Form) -> StreamType:
    """The type of an array in `form`. Its stride is a row, or a frame."""
    return StreamType(Kind.NUMBERS, form.width * (form.row or form.channels), form)


def integers_like(form: Form, name: str, text: bytes, level: int) -> StreamType:
    """The type for `text`, which has an integer for each number of an array in `form`."""
    first = Form(name, channels=form.channels, across=1)
    return stream_type(refine(first, text, level, [form.row] if form.row else None))


def cost(form: Form, text: bytes) -> int:
    """The bytes that `text` takes in `form`."""
    return trials.size(NumbersModel(form), text)


def with_top(form: Form, data: bytes, count: int) -> Form:
    """Set `top` from `count` floats, with room above them, but under any mark for missing data."""
    if form.family != FLOAT:
        return form
    last = (len(data) - form.offset) // form.width - 1
    numbers = {form.read(data, place) for place in trials.spread(0, last, count)}
    exponents = sorted(map(form.exponent, numbers))
    exponents = [own for own in exponents if own < form.bias + _MARKS] or exponents
    usual = exponents[-1 - len(exponents) // _OUTLIER_PART]
    headroom = _FLOAT64_HEADROOM if form.width == 8 else _HEADROOM
    return form._replace(top=min(usual + headroom, MAX_TOP))


def refine(form: Form, data: bytes, level: int, lags: Iterable[int] | None = None) -> Form:
    """Choose the rest of `form`. `lags` are the counts of numbers that may be a frame or a row."""
    count = clamp(len(data) // form.width // _TRIAL_PART, _SHORTEST_TRIAL, _LONGEST_TRIAL)
    form = with_top(form, data, _TOP_PROBES)
    lags = list(_likely_lags(form, data) if lags is None else lags)

    def best(gain: float, *forms: Form) -> Form:
        frame = max(one.row or one.channels for one in forms)
        rows = _TRIAL_ROWS * frame if any(one.columns for one in forms) else 0
        size = form.width * clamp(rows, count, 2 * count)
        text = trials.pieces(data, form.width * frame, size, form.offset)
        return trials.best(forms, lambda one: cost(one, text), gain)

    if form.family != FLOAT:
        form = best(_UNSIGNED_GAIN, form, form._replace(type="u" + form.type.removeprefix("u")))
    for lag in sorted({1, *lags} - {form.channels}):
        if lag <= MAX_CHANNELS:
            others = (form._replace(channels=lag, across=across) for across in range(2))
            form = best(0 if lag == 1 else _CHANNELS_GAIN, form, *others)
    filtered = form._replace(taps=_TAPS + min(form.channels, _TAPS))
    form = best(_ACROSS_GAIN, *(filtered._replace(across=across) for across in (1, 0, 2)))
    for lag in lags:
        columns, spare = divmod(lag, form.channels)
        if not spare and columns >= LEAST_COLUMNS and lag <= MAX_ROW:
            rows = form._replace(columns=columns, down=0)
            gain = _LONG_ROWS_GAIN if columns >= _LONG_ROW and not form.columns else _ROWS_GAIN
            if best(gain, form, rows) == rows:
                form = best(_DOWN_GAIN, rows, rows._replace(down=1))
    if form.across == 2:
        form = best(_ACROSS_GAIN, form, form._replace(across=3))

    mixing_gain = LEVELS[level].mixing_gain
    if form.columns and not form.across:  # The columns' means pay later than a sample can show.
        form = best(_MORE_TAPS_GAIN, form._replace(taps=_FEW_TAPS), form)
    else:
        bare = best(0, *(form._replace(taps=0, across=across) for across in range(3)))
        # One tap learns the mean step, as of a clock.
        bare = best(_ONE_TAP_GAIN, bare, form._replace(taps=1, across=1))
        count = _FILTER_TRIAL
        forgiven = min(form.channels // _CHANNELS_A_PERCENT, _MOST_FORGIVEN)
        form = best(mixing_gain / _FILTER_TIME - forgiven, bare, form)
        if form.width == 2:  # While high bytes stay still, either neighbour passes for the low one.
            mirrored = form._replace(big_endian=1 - form.big_endian, offset=1 - form.offset)
            form = best(0, form, mirrored)
    return best(mixing_gain, form, form._replace(mixed=1))


def _likely_lags(form: Form, data: bytes) -> list[int]:
    """Up to two distances at which numbers are most alike, beyond the nearest few."""
    width, longest = form.width, records.longest_row(data)
    nearest = LEAST_COLUMNS * form.channels
    if longest // width <= nearest:
        return []
    # Bytes are compared far faster than numbers are, so they draw up the short list.
    windows = min(_BYTE_WINDOWS, longest // _BYTES_A_WINDOW + 1)
    starts = trials.spread(longest, len(data) - records.WINDOW, windows)
    lags = records.likely_rows(data, width, nearest, starts)[:_LONGEST_SHORT_LIST]
    last = (len(data) - form.offset) // width - _LAG_WINDOW
    places = trials.spread(longest // width, last, _LAG_WINDOWS)
    _, lag = min(zip(survey_lags(form, data, lags, places), lags, strict=True))
    # Where columns differ but rows are unrelated, any multiple of a row does as well as the row.
    divisors = range(min(_MOST_DIVISOR, lag // LEAST_COLUMNS), 1, -1)
    parts = [lag // divisor for divisor in divisors if lag % divisor == 0]
    places = trials.spread(longest // width, last - 1, _DIVISOR_WINDOWS)
    least, usual, *costs = survey_lags(form, data, [lag, int(lag * _UNRELATED) + 1, *parts], places)
    near = (part for part, own in zip(parts, costs, strict=True) if 2 * own < least + usual)
    return list(dict.fromkeys([next(near, lag), lag]))


def survey_lags(form: Form, data: bytes, lags: list[int], places: list[int]) -> list[int]:
    """For each lag, the sum of the logarithms of the differences in the windows at `places`."""
    if _native.in_use():
        return _native.core.survey_lags(form.numbers(), data, lags, places)

    def value(place: int) -> int:
        return form.fixed(form.read(data, place), 0)

    values = {place + i: value(place + i) for place in places for i in range(_LAG_WINDOW)}
    every = [place + i for place in places for i in range(_LAG_WINDOW)]
    return [sum(log(abs(wrap(values[at] - value(at - lag)))) for at in every) for lag in lags]
