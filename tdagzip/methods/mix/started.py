"""`mix` from a built-in start, as the model of a stream. Bytes are spelled as plain nibbles."""

from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods.mix import engine, starts
from tdagzip.models.mix.recipe import Recipe


class StartedModel(NamedTuple):
    """One of the recipes of a start, by its number in starts.py."""

    number: int

    @property
    def id(self) -> int:
        return 6

    @property
    def recipe(self) -> Recipe:
        return starts.recipe_of(self.number)

    def pack(self) -> bytes:
        return pack_numbers([self.number])

    def encode(self, data: bytes, room: int) -> bytes | None:
        return engine.encode(data, self.recipe, None, room)

    def decode(self, code: bytes, size: int) -> bytes:
        return engine.decode(code, self.recipe, None, size)

    def memory(self, size: int) -> int:
        return starts.memory(self.number, size)


def read(reader: Reader) -> StartedModel:
    """Read what `StartedModel.pack` wrote."""
    return StartedModel(starts.read_number(reader))
