"""Tells whether bytes are samples, and how they are stored, from a few windows onto them.

Samples are numbers that lie nearer to their neighbours than to those further off. Each way of
reading the bytes is priced by the differences that it gives, and the cheapest is put to that test.
The twin of `_survey` is formats/samples/detect.c.
"""

from itertools import pairwise
from math import isqrt
from typing import NamedTuple

from tdagzip import _native
from tdagzip.encoder import records, trials
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.formats import SAMPLES
from tdagzip.formats.samples.model import LEAST_COLUMNS, MAX_SHIFT, MAX_WIDTH, Samples, convert

_BIT = 16  # Sizes count sixteenths of a bit.
_CHANGE = 43  # What a difference costs beyond its logarithm: its sign, and doubt about its size.
_SHORTEST = 4096
_WINDOWS, _WINDOW = 24, 96  # Every width divides a window.
_CHANNELS = (1, 2, 3, 4, 6, 8)
_FORM_GAIN = 1  # Percent. When low bytes are noise, several forms are priced alike.

# Samples change this often, and neighbours are this much nearer than those _FAR frames apart.
_LEAST_CHANGING, _LEAST_CONTRAST, _FAR = 1 / 4, _BIT * 3 // 4, (61, 97)
_TEXT_SHARE = 15 / 16
# Values are too few if there are under _FEWEST_VALUES, or if they come _RECURRENCES times each and
# most have a gap above them.
_FEWEST_VALUES, _RECURRENCES = 16, 3
_PROBES, _PROBE, _COPIED_SHARE = 16, 24, 1 / 4
_FLAT = 6  # A probe with no more distinct bytes costs nothing either way.

_KEPT_MARGIN = 3 * _BIT  # A byte is set apart if the usual difference is this short of reaching it.
_INPUT_BITS = 10  # The usual difference is shifted down to this many.
_IMAGE_RATE, _SOUND_RATE = 20, 22

_ROW_WINDOWS, _ROW_CANDIDATES, _CANDIDATE_WINDOWS = 16, 12, 96
# The most that the row above may cost, against the second pixel to the left and half a row back.
_ABOVE_TO_BESIDE, _ABOVE_TO_HALFWAY = 9 / 8, 7 / 8

_TRIAL_PIECES, _TRIAL_PIECE, _PATCH_COLUMNS = 6, 1024, 32
# A trial understates the gain: patches are all edges, and each channel has little time to learn. So
# residuals may take this share of what the bytes take, and more for an image and for each channel.
_ROOM, _IMAGE_ROOM, _CHANNEL_ROOM, _MOST_CHANNEL_ROOM = 14 / 16, 2 / 16, 1 / 16, 6 / 16

_NOT_IN_TEXT = bytes([*range(9), *range(14, 27), *range(28, 32)])

_FORMS = [
    Samples(width, big_endian, 0, offset, channels)
    for channels in _CHANNELS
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
    starts = _starts(data, MAX_WIDTH * _CHANNELS[-1] * _FAR[-1], _WINDOWS)
    if _is_text(b"".join(data[start : start + _WINDOW] for start in starts)):
        return None
    form, near = _cheapest(data, _FORMS, starts, second_order=False)
    far = min(_survey(data, form, frames, starts).mean for frames in _FAR)
    still = near.number * form.width < _LEAST_CHANGING * _WINDOWS * _WINDOW
    if still or far - near.mean < _LEAST_CONTRAST:
        return None
    # A loud tone changes so fast that its low bytes look like noise, but its slope changes slowly.
    alike = [other for other in _FORMS if other.width == form.width > 1]
    alike = [other for other in alike if other.channels == form.channels] or [form]
    other, curved = _cheapest(data, alike, starts, second_order=True)
    form = other if curved.cost < near.cost else form
    windows = [_read(data, form, start) for start in starts]
    form = form._replace(
        signed=_is_signed(windows, form),
        kept=min(form.width, 1 + (near.mean + _KEPT_MARGIN) // (8 * _BIT)),
        shift=min(max(near.mean // _BIT - _INPUT_BITS, 0), MAX_SHIFT),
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
    data: bytes, forms: list[Samples], starts: list[int], *, second_order: bool
) -> tuple[Samples, _Changes]:
    changes = {form: _survey(data, form, 1, starts, second_order) for form in forms}
    form = trials.best(forms, lambda form: changes[form].cost, _FORM_GAIN)
    return form, changes[form]


def _is_text(sample: bytes) -> bool:
    """Letters of one script are near in value too, so text is turned away first."""
    plain = sample.decode(errors="ignore").encode().translate(None, _NOT_IN_TEXT + b"\x7f")
    nuls = sample.count(0)  # Archives pad with them.
    return len(plain) > _TEXT_SHARE * (len(sample) - nuls) and (b" " in plain or b"\n" in plain)


def _wins_trial(data: bytes, form: Samples) -> bool:
    """Whether pieces of `data` code smaller as residuals, as tables of numbers may not."""
    frame = form.width * form.channels
    # Each piece has a band of its own: pieces that overlapped would pass for repeats.
    band = (len(data) - form.offset) // _TRIAL_PIECES // frame * frame
    if form.columns:  # Patches of the image, one under another.
        row = frame * form.columns
        height = max(min(_TRIAL_PIECE // (frame * _PATCH_COLUMNS), band // row), 1)
        length = min(_TRIAL_PIECE // height, row, band) // frame * frame
        form, rows = form._replace(columns=length // frame), range(0, row * height, row)
    else:
        length, rows = min(_TRIAL_PIECE, band) // frame * frame, range(1)
    places = trials.spread(0, (band - rows[-1] - length) // frame, _TRIAL_PIECES)
    corners = [form.offset + band * i + frame * place for i, place in enumerate(places)]
    text = b"".join(data[at + down : at + down + length] for at in corners for down in rows)
    residuals = convert(form._replace(offset=0, rate=_SOUND_RATE), text, undoing=False)
    plain = trials.size(trials.baseline(frame * (form.columns or 1)), text)
    more = _IMAGE_ROOM * bool(form.columns) + min(_CHANNEL_ROOM * form.channels, _MOST_CHANNEL_ROOM)
    return trials.fits(trials.baseline(form.type.stride), residuals, int(plain * (_ROOM + more)))


def _starts(data: bytes, reach: int, count: int) -> list[int]:
    """Where to put windows that look `reach` bytes back: at multiples of every width."""
    places = trials.spread(reach + 6, len(data) - _WINDOW - MAX_WIDTH, count)
    return [place - place % 6 for place in places]


def _read(data: bytes, form: Samples, start: int) -> list[int]:
    places = range(start + form.offset, start + form.offset + _WINDOW, form.width)
    width, order = form.width, form.order
    return [int.from_bytes(data[place : place + width], order) for place in places]


def _survey(
    data: bytes, form: Samples, frames: int, starts: list[int], second_order: bool = False
) -> _Changes:
    """Compare the samples in each window with those `frames` before, wrapping around.

    With `second_order`, compare them with the line through those and ones as far back again.
    """
    lag = frames * form.channels * form.width
    if _native.in_use():
        numbers = [form.width, form.big_endian, form.offset, second_order, lag, *starts]
        return _Changes(*_native.core.survey_samples(data, numbers))
    number = size = 0
    for start in starts:
        windows = (_read(data, form, start - back) for back in (0, lag, lag + second_order * lag))
        for now, then, before in zip(*windows, strict=True):
            change = now - 2 * then + before
            if distance := min(change % (1 << 8 * form.width), -change % (1 << 8 * form.width)):
                whole = distance.bit_length() - 1
                number += 1
                size += _BIT * whole + (_BIT * distance >> whole) - _BIT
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
    sparse = _RECURRENCES * len(values) < len(changed) and 2 * adjacent < len(values)
    return sparse or len(values) < _FEWEST_VALUES


def _repeats(data: bytes) -> bool:
    """Whether much of `data` is copied from earlier. A copy's residuals would not be alike.

    Only every `gap`th place is indexed, so a probe tries `gap` places in a row.
    """
    gap = isqrt(len(data) // _PROBES) + 1
    first = {data[place : place + _PROBE]: place for place in range(0, len(data), gap)[::-1]}
    copies = 0
    for start in range(len(data) // (2 * _PROBES), len(data) - gap, len(data) // _PROBES):
        for place in range(start, start + gap):
            piece = data[place : place + _PROBE]
            if first.get(piece, place) < place:
                copies += len(set(piece)) > _FLAT
                break
    return copies >= _COPIED_SHARE * _PROBES


def _find_columns(data: bytes, form: Samples) -> int:
    """The pixels in a row: a distance at which samples are about as alike as neighbours are."""
    frame, longest = form.width * form.channels, records.longest_row(data)
    starts = _starts(data, longest, _ROW_WINDOWS)
    likely = records.likely_rows(data, frame, 2 * LEAST_COLUMNS, starts)[:_ROW_CANDIDATES]
    starts = _starts(data, longest, _CANDIDATE_WINDOWS)
    cost, columns = min((_survey(data, form, lag, starts).cost, lag) for lag in likely)
    beside, halfway = (_survey(data, form, lag, starts).cost for lag in (2, columns // 2))
    return columns if cost < min(_ABOVE_TO_BESIDE * beside, _ABOVE_TO_HALFWAY * halfway) else 0
