"""Reversible changes that make some kinds of data easier to predict. None changes the length."""

from typing import NamedTuple

from tdagzip import _native
from tdagzip.methods.reader import Reader, pack_numbers


class Filter(NamedTuple):
    """A filter and its settings."""

    number: int
    stride: int = 0  # For the recipe.

    def __index__(self) -> int:  # For callers that still treat a filter as a number.
        return self.number

    def __ge__(self, other: int) -> bool:  # type: ignore[override]
        return self.number >= other


NONE, X86 = Filter(0), Filter(1)
FILTERS = range(2)


def for_samples(data: bytes, level: int = 6) -> Filter | None:
    """The filter for `data` if it is sound or an image."""
    return None


def pack(chosen: Filter) -> bytes:
    """The filter as it travels in a payload."""
    return pack_numbers([chosen.number])


def unpack(reader: Reader) -> Filter:
    """Read what `pack` wrote."""
    return Filter(reader.number("the filter", 0, X86.number))


def convert(chosen: Filter, text: bytes, *, undoing: bool) -> bytes:
    """Apply a filter, or undo it."""
    if not int(chosen):
        return text
    return _native.core.x86(text, undoing) if _native.in_use() else x86(text, undoing)


def x86(text: bytes, undoing: bool) -> bytes:
    """Make the targets of near calls and jumps absolute, so that calls to one function look alike.

    Only a target within 16 MiB is changed, which its last byte shows by being 0 or 255. The sum
    wraps at 25 bits, so that the decoder sees the same sign. The other three bytes are written
    highest first, as the high bytes help to predict the low.
    """
    converted = bytearray(text)
    end = 0
    while (end := end + 1) + 4 <= len(text):
        if text[end - 1] not in (0xE8, 0xE9):
            continue
        end += 4
        if text[end - 1] in (0, 255):
            address = int.from_bytes(text[end - 4 : end - 1], "big" if undoing else "little")
            address += (text[end - 1] << 24) + (-end if undoing else end)
            low = (address & 0xFFFFFF).to_bytes(3, "little" if undoing else "big")
            converted[end - 4 : end] = low + (b"\xff" if address >> 24 & 1 else b"\0")
    return bytes(converted)
