"""Writes and reads the numbers at the head of a payload."""

from collections.abc import Iterable

from tdagzip.errors import CorruptError


def pack_numbers(numbers: Iterable[int]) -> bytes:
    """Each number as seven bits a byte, lowest first; the top bit says that more follow."""
    packed = bytearray()
    for number in numbers:
        while number >= 0x80:
            packed.append(number & 0x7F | 0x80)
            number >>= 7
        packed.append(number)
    return bytes(packed)


class Reader:
    """Takes an untrusted payload apart from the front."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload
        self._position = 0

    def take(self, count: int) -> bytes:
        """The next `count` bytes."""
        if self._position + count > len(self._payload):
            raise CorruptError("the payload ends early")
        self._position += count
        return self._payload[self._position - count : self._position]

    def number(self, name: str, least: int, most: int) -> int:
        """The next number, which must lie from `least` to `most`."""
        number = 0
        for shift in range(0, 64, 7):
            (byte,) = self.take(1)
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                if least <= number <= most:
                    return number
                break
        raise CorruptError(f"{name} is out of range")

    def rest(self) -> bytes:
        """All that is left."""
        return self.take(len(self._payload) - self._position)
