"""Reversible changes that make some kinds of data easier to predict. None changes the length."""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.transforms import samples

_NONE, _X86, _SAMPLES = range(3)
_CALLS = b"\xe8\xe9"  # And jumps.
_MOVES = b"\x89\x8b\x8d"  # And LEA.
_WIDE_PREFIXES = b"\x48\x4c"
_WIDE_REACH = 4096  # How long a 64-bit move is taken as a sign of 64-bit code.


class Filter(NamedTuple):
    """A filter and its settings."""

    number: int
    form: samples.Samples | None = None

    @property
    def stride(self) -> int:
        """The length of a row, or of a frame of sound, in the filtered text."""
        return (self.form.row or self.form.channels) * self.form.kept if self.form else 0


NONE, X86 = Filter(_NONE), Filter(_X86)


def for_samples(data: bytes, level: int = 6) -> Filter | None:
    """The filter for `data` if it is sound or an image. Lower levels get a quicker one."""
    from tdagzip.planning.sample_forms import form_of

    form = form_of(data, level)
    return Filter(_SAMPLES, form) if form else None


def pack(chosen: Filter) -> bytes:
    """The filter as it travels in a payload."""
    return pack_numbers([chosen.number, *(chosen.form or ())])


def unpack(reader: Reader) -> Filter:
    """Read what `pack` wrote."""
    number = reader.number("the filter", 0, _SAMPLES)
    if number != _SAMPLES:
        return Filter(number)
    width = reader.number("the samples' width", 1, samples.MAX_WIDTH)
    form = samples.Samples(
        width,
        reader.number("the samples' byte order", 0, 1),
        reader.number("the samples' sign", 0, 1),
        reader.number("the samples' offset", 0, width - 1),
        reader.number("the number of channels", 1, samples.MAX_CHANNELS),
        reader.number("the number of columns", 0, samples.MAX_COLUMNS),
        reader.number("the number of bytes kept together", 1, width),
        reader.number("the number of groups", 1, samples.MAX_GROUPS),
        reader.number("the predictor's rate", 0, samples.MAX_RATE),
        reader.number("the predictor's shift", 0, samples.MAX_SHIFT),
    )
    if 0 < form.columns < samples.LEAST_COLUMNS:
        raise CorruptError("the number of columns is out of range")
    return Filter(number, form)


def convert(chosen: Filter, text: bytes, *, undoing: bool) -> bytes:
    """Apply a filter, or undo it."""
    if chosen.form:
        return samples.convert(chosen.form, text, undoing=undoing)
    if chosen == NONE:
        return text
    return _native.core.x86(text, undoing) if _native.in_use() else x86(text, undoing)


def x86(text: bytes, undoing: bool) -> bytes:
    """Make the targets of near calls and jumps absolute, so that calls to one function look alike.

    In 64-bit code the same goes for the data that moves address. In 32-bit code the same bytes
    hold an address that is absolute already, so a 64-bit move must have come shortly before.

    Only a target within 16 MiB is changed, which its last byte shows by being 0 or 255. The sum
    wraps at 25 bits, so that the decoder sees the same sign. The other three bytes are written
    highest first, as the high bytes help to predict the low.
    """
    converted = bytearray(text)
    end = wide_until = 0
    while (end := end + 1) + 4 <= len(text):
        if text[end - 1] in _WIDE_PREFIXES and _is_relative_move(text, end):
            wide_until = end + _WIDE_REACH
        if end < wide_until and end + 5 <= len(text) and _is_relative_move(text, end - 1):
            end += 1
        elif text[end - 1] not in _CALLS:
            continue
        end += 4
        if text[end - 1] in (0, 255):
            address = int.from_bytes(text[end - 4 : end - 1], "big" if undoing else "little")
            address += (text[end - 1] << 24) + (-end if undoing else end)
            low = (address & 0xFFFFFF).to_bytes(3, "little" if undoing else "big")
            converted[end - 4 : end] = low + (b"\xff" if address >> 24 & 1 else b"\0")
    return bytes(converted)


def _is_relative_move(text: bytes, place: int) -> bool:
    return text[place] in _MOVES and text[place + 1] & 0xC7 == 5
