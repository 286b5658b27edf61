"""Side data: a short list that travels inside a head, coded by a fixed recipe if that pays."""

from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods.mix import engine
from tdagzip.methods.mix.built_in import SIDE_DATA

_LENGTH_BYTES = 4  # Coding must save more than it takes to state the code's length.


class SideData(NamedTuple):
    """Side data as it travels."""

    size: int
    body: bytes
    coded: bool

    @classmethod
    def of(cls, data: bytes) -> "SideData":
        """`data`, coded if that is shorter."""
        code = engine.encode(data, SIDE_DATA, None, len(data) - _LENGTH_BYTES)
        return cls(len(data), data, False) if code is None else cls(len(data), code, True)

    def pack(self) -> bytes:
        """The lengths and the body."""
        lengths = [2 * self.size + 1, len(self.body)] if self.coded else [2 * self.size]
        return pack_numbers(lengths) + self.body

    def open(self) -> bytes:
        """The data itself."""
        return engine.decode(self.body, SIDE_DATA, None, self.size) if self.coded else self.body

    def memory(self) -> int:
        """About how many bytes `open` needs."""
        return self.size + (SIDE_DATA.memory(self.size) if self.coded else 0)


def read(reader: Reader, name: str, most: int) -> SideData:
    """Read what `SideData.pack` wrote, which may stand for up to `most` bytes."""
    size, coded = divmod(reader.number(f"the length of {name}", 0, 2 * most + 1), 2)
    length = reader.number(f"the length of the code of {name}", 0, size) if coded else size
    return SideData(size, reader.take(length), bool(coded))
