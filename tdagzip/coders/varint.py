"""Whole numbers in as few bytes as they need: the code of every header and head in the format.

A varint holds seven bits a byte, lowest first, and the top bit of a byte says that more follow.
"""

from collections.abc import Iterable

from tdagzip.errors import CorruptError

MAX_VARINT_BYTES = 9  # 63 bits, so that any value fits a signed 64-bit file offset.
MAX_VARINT = (1 << 7 * MAX_VARINT_BYTES) - 1


def pack_numbers(numbers: Iterable[int]) -> bytes:
    """A varint for each number."""
    packed = bytearray()
    for number in numbers:
        while number >= 0x80:
            packed.append(number & 0x7F | 0x80)
            number >>= 7
        packed.append(number)
    return bytes(packed)


class Reader:
    """Takes untrusted bytes apart from the front."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    @property
    def left(self) -> int:
        """How many bytes are still to be read."""
        return len(self.data) - self.position

    def take(self, count: int) -> bytes:
        """The next `count` bytes."""
        if count > self.left:
            raise self.cut_short()
        self.position += count
        return self.data[self.position - count : self.position]

    def view(self, count: int) -> memoryview:
        """`take`, without a copy."""
        if count > self.left:
            raise self.cut_short()
        self.position += count
        return memoryview(self.data)[self.position - count : self.position]

    def number(self, name: str = "a number", least: int = 0, most: int = MAX_VARINT) -> int:
        """The next varint, which must be in its shortest form, and lie from `least` to `most`."""
        number = 0
        for index in range(MAX_VARINT_BYTES):
            (byte,) = self.take(1)
            number |= (byte & 0x7F) << 7 * index
            if byte == 0 and index > 0:
                break
            if byte < 0x80:
                if not least <= number <= most:
                    raise self.damaged(f"{name} is out of range")
                return number
        raise self.damaged("malformed number")

    def rest(self) -> bytes:
        """All that is left."""
        return self.take(self.left)

    def cut_short(self) -> Exception:
        """The error for a read past the end."""
        return CorruptError("the payload ends early")

    def damaged(self, cause: str) -> CorruptError:
        """The error for any other fault."""
        return CorruptError(cause)
