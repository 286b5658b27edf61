"""The fixed-width integers and the checks that markers hold besides varints."""

import zlib

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError


class IncompleteError(Exception):
    """The marker goes on past the bytes at hand. More input may complete it."""


def u32(value: int) -> bytes:
    """Four bytes, lowest first."""
    return value.to_bytes(4, "little")


def check(covered: bytes, width: int) -> bytes:
    """The low `width` bytes of a CRC-32."""
    return u32(zlib.crc32(covered))[:width]


class Fields(Reader):
    """Reads one marker's fields in turn from the start of `data`."""

    def __init__(self, data: bytes, marker_name: str) -> None:
        super().__init__(data)
        self._name = marker_name

    def u32(self) -> int:
        """The next four bytes, lowest first."""
        return int.from_bytes(self.take(4), "little")

    def verify(self, width: int, implied: bytes = b"") -> None:
        """Read a check of the fields so far and of `implied`, which the marker does not store."""
        expected = check(self.data[: self.position] + implied, width)
        if self.take(width) != expected:
            raise self.damaged("checksum mismatch")

    def cut_short(self) -> Exception:
        return IncompleteError()

    def damaged(self, cause: str) -> CorruptError:
        return CorruptError(f"damaged {self._name}: {cause}")
