"""Tells whether bytes are samples, and how they are stored, from a few windows onto them.

Samples are numbers that lie nearer to their neighbours than to those further off. Each way of
reading the bytes is priced by the differences that it gives, and the cheapest is put to that test.
"""

from itertools import pairwise
from math import isqrt
from typing import NamedTuple

from tdagzip import _native
from tdagzip.encoder import records
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.formats import SAMPLES
from tdagzip.formats.samples import decode as samples
from tdagzip.formats.samples.decode import LEAST_COLUMNS, MAX_WIDTH, Samples
from tdagzip.methods.mix import engine
from tdagzip.models.mix.recipe import ABOVE, Context, Recipe

BIT = 16  # Sizes count sixteenths of a bit.
_CHANGE = 43  # What a difference costs beyond its logarithm: its sign, and doubt about its size.
_SHORTEST = 4096
_WINDOWS, _WINDOW = 24, 96  # Every width divides a window.
_FAR = (61, 97)  # In frames.
_LONGEST_ROW = 1 << 14  # In bytes.
_PROBES, _PROBE = 16, 24

_IMAGE_RATE, _SOUND_RATE = 20, 22

_PARITY, _BYTE_ABOVE = Context(0, ABOVE, 1 << 56, rate=4), Context(0, ABOVE, 0xFF << 24)
_TRIAL = Recipe((_PARITY, _BYTE_ABOVE, Context(0xFF), Context(0xFFFF)), table_bits=12)
_TRIAL_PIECES, _TRIAL_PIECE, _TILE = 6, 1024, 32
_NOT_IN_TEXT = bytes([*range(9), *range(14, 27), *range(28, 32)])

_FORMS = [
    Samples(width, big_endian, 0, offset, channels)
    for channels in (1, 2, 3, 4, 6, 8)
    for width in range(MAX_WIDTH, 0, -1)
    for big_endian in range(min(width, 2))
    for offset in range(width)
]


class _Changes(NamedTuple):
    """The samples that differ from an earlier one: how many, and the sum of the logarithms."""

    number: int
    size: int

    @property
    def cost(self) -> int:
        return self.size + _CHANGE * self.number

    @property
    def mean(self) -> int:
        return self.size // max(self.number, 1)


def route_for(data: bytes, level: int) -> Route | None:
    """The route for `data` as samples, or None if it is better left as bytes."""
    form = form_of(data, level)
    return form and Route(form.type, SAMPLES, form)


def form_of(data: bytes, level: int) -> Samples | None:
    """How `data` is stored, if it is samples that are better predicted than left alone."""
    if len(data) < _SHORTEST:
        return None
    starts = _starts(data, 24 * _FAR[-1], _WINDOWS)
    if _is_text(b"".join(data[start : start + _WINDOW] for start in starts)):
        return None
    form, near = _cheapest(data, _FORMS, starts, bends=False)
    far = min(_survey(data, form, frames, starts).mean for frames in _FAR)
    if 4 * near.number * form.width < _WINDOWS * _WINDOW or far - near.mean < BIT * 3 // 4:
        return None
    # A loud tone changes so fast that its low bytes look like noise, but it bends slowly.
    alike = [other for other in _FORMS if other.width == form.width > 1]
    alike = [other for other in alike if other.channels == form.channels] or [form]
    other, bent = _cheapest(data, alike, starts, bends=True)
    form = other if bent.cost < near.cost else form
    windows = [_read(data, form, start) for start in starts]
    form = form._replace(
        signed=_is_signed(windows, form),
        # A byte is set apart if the usual difference is 3 bits short of reaching it.
        kept=min(form.width, 1 + (near.mean + 3 * BIT) // (8 * BIT)),
        shift=min(max(near.mean // BIT - 10, 0), samples.MAX_SHIFT),
    )
    if _has_few_values(windows):
        return None
    form = form._replace(columns=_find_columns(data, form))
    if not _wins_trial(data, form) or _repeats(data):
        return None
    if form.columns:
        return form._replace(groups=LEVELS[level].image_groups, rate=_IMAGE_RATE)
    return form._replace(groups=LEVELS[level].sound_groups, rate=_SOUND_RATE)


def _cheapest(
    data: bytes, forms: list[Samples], starts: list[int], *, bends: bool
) -> tuple[Samples, _Changes]:
    """A later form must win by 1%: when low bytes are noise, several forms are priced alike."""
    form, least = forms[0], _survey(data, forms[0], 1, starts, bends)
    for other in forms[1:]:
        changes = _survey(data, other, 1, starts, bends)
        if 100 * changes.cost < 99 * least.cost:
            form, least = other, changes
    return form, least


def _is_text(sample: bytes) -> bool:
    """Letters of one script are near in value too, so text is turned away first."""
    plain = sample.decode(errors="ignore").encode().translate(None, _NOT_IN_TEXT + b"\x7f")
    nuls = sample.count(0)  # Archives pad with them.
    return 16 * len(plain) > 15 * (len(sample) - nuls) and (b" " in plain or b"\n" in plain)


def _wins_trial(data: bytes, form: Samples) -> bool:
    """Whether pieces of `data` code smaller as residuals, as tables of numbers may not."""
    frame = form.width * form.channels
    # Each piece has a band of its own: pieces that overlapped would pass for repeats.
    band = (len(data) - form.offset) // _TRIAL_PIECES // frame * frame
    if form.columns:  # Tiles, one under another.
        row = frame * form.columns
        height = max(min(_TRIAL_PIECE // (frame * _TILE), band // row), 1)
        length = min(_TRIAL_PIECE // height, row, band) // frame * frame
        form, rows = form._replace(columns=length // frame), range(0, row * height, row)
    else:
        length, rows = min(_TRIAL_PIECE, band) // frame * frame, range(1)
    places = records.spread(0, (band - rows[-1] - length) // frame, _TRIAL_PIECES)
    corners = [form.offset + band * i + frame * place for i, place in enumerate(places)]
    text = b"".join(data[at + down : at + down + length] for at in corners for down in rows)
    residuals = samples.convert(form._replace(offset=0, rate=_SOUND_RATE), text, undoing=False)
    recipe = _TRIAL._replace(stride=frame * (form.columns or 1))
    plain = engine.encode(text, recipe, None, len(text)) or text
    recipe = _TRIAL._replace(stride=recipe.stride // form.width * form.kept)
    # A trial understates the gain: tiles are all edges, and each channel has little time to learn.
    room = len(plain) * (14 + 2 * bool(form.columns) + min(form.channels, 6)) // 16
    return engine.encode(residuals, recipe, None, room) is not None


def _starts(data: bytes, reach: int, count: int) -> list[int]:
    """Where to put windows that look `reach` bytes back: at multiples of every width."""
    places = records.spread(reach + 6, len(data) - _WINDOW - MAX_WIDTH, count)
    return [place - place % 6 for place in places]


def _read(data: bytes, form: Samples, start: int) -> list[int]:
    places = range(start + form.offset, start + form.offset + _WINDOW, form.width)
    width, order = form.width, form.order
    return [int.from_bytes(data[place : place + width], order) for place in places]


def _survey(
    data: bytes, form: Samples, frames: int, starts: list[int], bends: bool = False
) -> _Changes:
    """Compare the samples in each window with those `frames` before, wrapping around.

    With `bends`, compare them with the line through those and the ones as far back again.
    """
    lag = frames * form.channels * form.width
    if _native.in_use():
        numbers = [form.width, form.big_endian, form.offset, bends, lag, *starts]
        return _Changes(*_native.core.survey_samples(data, numbers))
    number = size = 0
    for start in starts:
        windows = (_read(data, form, start - back) for back in (0, lag, lag + bends * lag))
        for now, then, before in zip(*windows, strict=True):
            change = now - 2 * then + before
            if distance := min(change % (1 << 8 * form.width), -change % (1 << 8 * form.width)):
                whole = distance.bit_length() - 1
                number += 1
                size += BIT * whole + (BIT * distance >> whole) - BIT
    return _Changes(number, size)


def _is_signed(windows: list[list[int]], form: Samples) -> int:
    """Whether the samples jump less when their top bit is flipped."""
    channels = [window[i :: form.channels] for window in windows for i in range(form.channels)]
    pairs = [pair for channel in channels for pair in pairwise(channel)]
    sign = 1 << 8 * form.width - 1
    return int(sum(abs(a - b) - abs((a ^ sign) - (b ^ sign)) for a, b in pairs) > 0)


def _has_few_values(windows: list[list[int]]) -> bool:
    """Whether the same values keep coming, with gaps between them that residuals would blur."""
    changed = [now for window in windows for then, now in pairwise(window) if now != then]
    values = set(changed)
    adjacent = sum(value + 1 in values for value in values)
    return len(values) < 16 or (3 * len(values) < len(changed) and 2 * adjacent < len(values))


def _repeats(data: bytes) -> bool:
    """Whether a quarter of `data` is copied from earlier. A copy's residuals would not be alike.

    Only every `gap`th place is indexed, so a probe tries `gap` places in a row.
    """
    gap = isqrt(len(data) // _PROBES) + 1
    first = {data[place : place + _PROBE]: place for place in range(0, len(data), gap)[::-1]}
    copies = 0
    for start in range(len(data) // (2 * _PROBES), len(data) - gap, len(data) // _PROBES):
        for place in range(start, start + gap):
            piece = data[place : place + _PROBE]
            if first.get(piece, place) < place:
                copies += len(set(piece)) > 6  # Flat segments cost nothing either way.
                break
    return 4 * copies >= _PROBES


def _find_columns(data: bytes, form: Samples) -> int:
    """The pixels in a row: a distance at which samples are about as alike as neighbours are."""
    frame, longest = form.width * form.channels, min(_LONGEST_ROW, len(data) // 4)
    misses = records.survey_strides(data, longest, 32, _starts(data, longest, 16))
    by_columns = [0, *misses[frame - 1 :: frame]]
    likely = sorted(range(2 * LEAST_COLUMNS, len(by_columns)), key=by_columns.__getitem__)[:12]
    starts = _starts(data, longest, 4 * _WINDOWS)
    cost, columns = min((_survey(data, form, lag, starts).cost, lag) for lag in likely)
    beside, halfway = (_survey(data, form, lag, starts).cost for lag in (2, columns // 2))
    return columns if 8 * cost < 9 * beside and 8 * cost < 7 * halfway else 0
