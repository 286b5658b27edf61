"""A zip file names each member twice: in a *local header* before its data, and in an *entry* of the
central directory. The first predicts the second, so well that nothing is usually left to code.
"""

import re
from array import array

from tdagzip.formats.zip import HAS_DESCRIPTOR, SIGNATURE

LOCAL, CENTRAL = SIGNATURE, b"PK\1\2"
LOCAL_BYTES, CENTRAL_BYTES = 30, 46  # Before the name.

_DESCRIPTOR_BYTES = 12


class Predictor:
    """Predicts one entry after another from the local headers in `data`."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        found = (one.start() for one in re.finditer(re.escape(LOCAL), data))
        self.places = array("q", (place for place in found if place + LOCAL_BYTES <= len(data)))
        self._entry, self._place = bytes(CENTRAL_BYTES), 0  # The last entry, and its header's.

    def name(self, number: int) -> bytes:
        """The name in the local header of this number."""
        start = self.places[number] + LOCAL_BYTES
        return self._data[start : start + u16(self._data, start - 4)]

    def predict(self, number: int) -> bytes:
        """The fixed part of the next entry, if it belongs to this header."""
        place, last = self.places[number], self._entry
        shared = self._data[place + 4 : place + 28]
        if shared[2] & HAS_DESCRIPTOR and number + 1 < len(self.places):
            end = max(self.places[number + 1], _DESCRIPTOR_BYTES)
            shared = shared[:10] + self._data[end - _DESCRIPTOR_BYTES : end] + shared[22:]
        offset = (int.from_bytes(last[42:], "little") + place - self._place) % (1 << 32)
        return CENTRAL + last[4:6] + shared + last[30:42] + offset.to_bytes(4, "little")

    def learn(self, number: int, entry: bytes) -> None:
        self._entry, self._place = entry, self.places[number]


def u16(data: bytes, place: int) -> int:
    return int.from_bytes(data[place : place + 2], "little")


def tail_length(entry: bytes) -> int:
    """Of the extra fields and the comment, which follow the name."""
    return u16(entry, 30) + u16(entry, 32)


def xor(one: bytes, other: bytes) -> bytes:
    return (int.from_bytes(one, "big") ^ int.from_bytes(other, "big")).to_bytes(len(one), "big")
