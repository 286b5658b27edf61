"""Replaces each sample of sound or of an image by its distance from a prediction.

The prediction is a weighted sum of differences between neighbours, and the weights learn as they
go. docs/format/samples.md specifies it. The twin is formats/samples/model.c.
"""

from typing import Literal, NamedTuple

from tdagzip import _native
from tdagzip.formats.streams import Kind, StreamType
from tdagzip.models.integers import clamp
from tdagzip.models.lms import SIGN_POINT, sign_lms_predict, sign_lms_update

MAX_WIDTH, MAX_CHANNELS, MAX_COLUMNS, MAX_GROUPS, MAX_RATE, MAX_SHIFT = 3, 8, 1 << 16, 8, 26, 12
LEAST_COLUMNS = 8  # So that every input to the right still lies in a row above.

_GROUP = 8  # Inputs lie side by side in eights, which is one 128-bit vector.
_ACROSS, _DOWN = range(2)  # A sample less the one to its left, or less the one above.


class Samples(NamedTuple):
    """How samples are stored, and how hard to try to predict them."""

    width: int  # In bytes.
    big_endian: int = 0
    signed: int = 0
    offset: int = 0  # The bytes before the first whole sample.
    channels: int = 1
    columns: int = 0  # The pixels in a row, or 0 for sound.
    kept: int = 1  # How many low bytes of a residual stay together. The others are nearly all 0.
    groups: int = 2  # Of inputs.
    rate: int = 20  # Each sample moves the weights by 2^(rate - 26) in all.
    shift: int = 0  # The low bits that an input drops, so that loud ones fit 16 bits.

    @property
    def order(self) -> Literal["big", "little"]:
        """The byte order, as `int.from_bytes` names it."""
        return "big" if self.big_endian else "little"

    @property
    def row(self) -> int:
        """The samples in a row."""
        return self.columns * self.channels

    @property
    def type(self) -> StreamType:
        """The residuals' type. Its stride is a row, or a frame of sound."""
        return StreamType(Kind.SAMPLES, (self.row or self.channels) * self.kept)

    def memory(self, size: int) -> int:
        """About how many bytes the C twin needs for the past of `size` bytes."""
        reach = max(self.row, *(start for _, start in _groups_of(self)))
        # It has room for twice its reach, with a sample and two differences in 8 bytes.
        return 16 * min(reach, size // self.width)


def convert(form: Samples, text: bytes, *, undoing: bool) -> bytes:
    """Turn samples into residuals, or back."""
    if _native.in_use():
        numbers = [*form, *(number for group in _groups_of(form) for number in group)]
        return _native.core.samples(text, numbers, undoing)

    width, kept, offset = form.width, form.kept, form.offset
    count, apart = max(len(text) - offset, 0) // width, width - kept
    sign = form.signed << 8 * width - 1
    converted, predictor = bytearray(len(text)), _Predictor(form)
    # Residuals start at 0, so that a byte's place tells its part. Stray bytes go to the end.
    end, offset = count * width, min(offset, len(text))
    if undoing:
        converted[:offset], converted[offset + end :] = text[end:][:offset], text[offset + end :]
    else:
        converted[end:] = text[:offset] + text[offset + end :]
    for i in range(count):
        place = slice(offset + i * width, offset + (i + 1) * width)
        low = slice(i * kept, (i + 1) * kept)
        high = slice(count * kept + i * apart, count * kept + (i + 1) * apart)
        guess, upward = predictor.predict()
        if undoing:
            sample = _unfold(int.from_bytes(text[high] + text[low]), guess, upward, predictor.top)
            converted[place] = (sample ^ sign).to_bytes(width, form.order)
        else:
            sample = int.from_bytes(text[place], form.order) ^ sign
            residual = _fold(sample, guess, upward, predictor.top).to_bytes(width)
            converted[high], converted[low] = residual[:apart], residual[apart:]
        predictor.observe(sample)
    return bytes(converted)


def _groups_of(form: Samples) -> list[tuple[int, int]]:
    """Each group's kind of difference, and how far back it starts. The most useful come first.

    Differences are far less alike than the samples are, so their weights are learned far sooner.
    """
    if not form.row:
        return [(_ACROSS, _GROUP * (1 + i)) for i in range(form.groups)]
    groups = [(_DOWN, _GROUP), (_ACROSS, form.row + 3)]
    groups += [(_DOWN, up * form.row + 3) for up in range(1, MAX_GROUPS - 2)]
    groups.insert(4 if form.channels == 1 else 2, (_ACROSS, _GROUP))
    return groups[: form.groups]


class _Predictor:
    """The left neighbour, corrected by a sign-error LMS filter over the differences nearby."""

    def __init__(self, form: Samples) -> None:
        self.top = (1 << 8 * form.width) - 1
        self._form, self._groups = form, _groups_of(form)
        self._above = form.row or 4 * form.channels
        self._past: list[int] = []
        self._differences: tuple[list[int], list[int]] = ([], [])
        self._sets: dict[tuple[int, int], list[int]] = {}
        self._inputs: list[int] = []
        self._weights: list[int] = []
        self._estimate = 0  # In halves.

    def predict(self) -> tuple[int, bool]:
        """The likeliest sample, and whether the one above it is likelier than the one below."""
        form, past, up, beside = self._form, self._past, self._above, self._form.channels
        left = _back(past, beside)
        self._inputs = []
        if all(_back(past, back) == left for back in (2 * beside, up - beside, up, up + beside)):
            return left, True
        for kind, start in self._groups:
            self._inputs += (_back(self._differences[kind], start - i) for i in range(_GROUP))
        # The dark of an image is mostly noise, and wants other weights than the light.
        brightness = (left + _back(past, up)).bit_length() // 2 if form.row else 0
        self._weights = self._sets.setdefault(
            (len(past) % beside, brightness), [0] * len(self._inputs)
        )
        total = sign_lms_predict(self._weights, self._inputs)
        self._estimate = 2 * left + (total >> SIGN_POINT - 1 - form.shift)
        return clamp(self._estimate + 1 >> 1, 0, self.top), self._estimate % 2 == 0

    def observe(self, sample: int) -> None:
        """Learn from the sample that came."""
        form = self._form
        sign_lms_update(self._weights, self._inputs, 2 * sample <= self._estimate, form.rate)
        for kind, back in (_ACROSS, form.channels), (_DOWN, self._above):
            difference = sample - _back(self._past, back) + (1 << form.shift >> 1) >> form.shift
            self._differences[kind].append(clamp(difference, -32767, 32767))
        self._past.append(sample)


def _back(numbers: list[int], distance: int) -> int:
    return numbers[-distance] if distance <= len(numbers) else 0


def _fold(sample: int, guess: int, upward: bool, top: int) -> int:
    """The rank of `sample` among 0 to `top`, by distance from `guess`."""
    distance, room = abs(sample - guess), min(guess, top - guess)
    if distance > room:
        return room + distance
    return 2 * distance - (sample > guess if upward else sample < guess)


def _unfold(residual: int, guess: int, upward: bool, top: int) -> int:
    room = min(guess, top - guess)
    if residual > 2 * room:
        return residual if room == guess else top - residual
    distance = (residual + 1) // 2
    return guess + distance if residual % 2 == upward else guess - distance
