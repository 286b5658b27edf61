"""No model: the bytes stay as they are. It serves for a whole block, and for one stream."""

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError


class Stored:
    """The stream model whose code is the data."""

    id = 0

    def pack(self) -> bytes:
        return b""

    def encode(self, data: bytes, room: int) -> bytes | None:
        return data if len(data) <= room else None

    def decode(self, code: bytes, size: int) -> bytes:
        if len(code) != size:
            raise CorruptError("stored data has the wrong length")
        return code

    def memory(self, size: int) -> int:
        return 0


AS_IS = Stored()


def read(_reader: Reader) -> Stored:
    """It has no settings."""
    return AS_IS
