"""The integers and checks that markers are made of."""

import zlib

from tdagzip.errors import CorruptError

MAX_VARINT_BYTES = 9  # 63 bits, so that any value fits a signed 64-bit file offset.


class IncompleteError(Exception):
    """The marker goes on past the bytes at hand. More input may complete it."""


def varint(value: int) -> bytes:
    """Seven bits a byte, lowest first; the top bit says that more follow."""
    encoded = bytearray()
    while value >= 0x80:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    encoded.append(value)
    return bytes(encoded)


def u32(value: int) -> bytes:
    """Four bytes, lowest first."""
    return value.to_bytes(4, "little")


def check(covered: bytes, width: int) -> bytes:
    """The low `width` bytes of a CRC-32."""
    return u32(zlib.crc32(covered))[:width]


class Fields:
    """Reads one marker's fields in turn from the start of `data`."""

    def __init__(self, data: bytes, marker_name: str) -> None:
        self._data = data
        self._name = marker_name
        self.length = 0

    def take(self, count: int) -> bytes:
        """The next `count` bytes."""
        if self.length + count > len(self._data):
            raise IncompleteError
        self.length += count
        return self._data[self.length - count : self.length]

    def u32(self) -> int:
        """The next four bytes, lowest first."""
        return int.from_bytes(self.take(4), "little")

    def varint(self) -> int:
        """The next varint, which must be in its shortest form."""
        value = 0
        for index in range(MAX_VARINT_BYTES):
            (byte,) = self.take(1)
            value |= (byte & 0x7F) << 7 * index
            if byte == 0 and index > 0:
                break
            if byte < 0x80:
                return value
        raise self.damaged("malformed number")

    def verify(self, width: int, implied: bytes = b"") -> None:
        """Read a check of the fields so far and of `implied`, which the marker does not store."""
        expected = check(self._data[: self.length] + implied, width)
        if self.take(width) != expected:
            raise self.damaged("checksum mismatch")

    def damaged(self, cause: str) -> CorruptError:
        """The error for a fault in this marker."""
        return CorruptError(f"damaged {self._name}: {cause}")
