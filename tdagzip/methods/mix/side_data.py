"""Side data: the lists of copies, stretches and successors that travel in a payload's heads."""

from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods.mix import engine
from tdagzip.planning import recipes

_SHORTEST_CODED = 128  # Less than this does not repay the model's start.


class Side(NamedTuple):
    """Side data as it was read, not yet decoded."""

    size: int = 0
    body: bytes = b""
    coded: bool = False

    def open(self) -> bytes:
        """The data itself."""
        return engine.decode(self.body, recipes.TABLE, None, self.size) if self.coded else self.body

    def memory(self) -> int:
        """About how many bytes `open` needs."""
        return self.size + (recipes.TABLE.memory(self.size) if self.coded else 0)


def pack(data: bytes) -> bytes:
    """`data` with its length, coded if that is shorter."""
    if len(data) >= _SHORTEST_CODED:
        code = engine.encode(data, recipes.TABLE, None, len(data) - 4)
        if code is not None:
            return pack_numbers([2 * len(data) + 1, len(code)]) + code
    return pack_numbers([2 * len(data)]) + data


def unpack(reader: Reader, name: str, most: int) -> Side:
    """Read what `pack` wrote, which may stand for up to `most` bytes."""
    size, coded = divmod(reader.number(f"the length of {name}", 0, 2 * most + 1), 2)
    length = reader.number(f"the length of the code of {name}", 0, size) if coded else size
    return Side(size, reader.take(length), bool(coded))
