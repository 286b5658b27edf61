"""`mix` as the model of a stream: a recipe, and perhaps a table of successors."""

from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import UnsupportedError
from tdagzip.methods.mix import engine, recipe_bytes, side_data, successor_tables
from tdagzip.methods.mix.built_in import ABBREVIATED, BUILT_IN
from tdagzip.methods.mix.side_data import SideData
from tdagzip.models.mix.recipe import Recipe

_NO_TABLE, _COMMON_TABLE, _OWN_TABLE = _TABLES = range(3)
_SPELLED_OUT = 0  # Any other recipe is a place in BUILT_IN, plus 1.


class MixModel(NamedTuple):
    """With neither table, bytes are spelled as plain nibbles."""

    recipe: Recipe
    common_table: bool = False
    own_table: SideData | None = None

    @classmethod
    def of(cls, recipe: Recipe, successors: bytes | None) -> "MixModel":
        """The model with this table of successors."""
        if successors is None or successors is successor_tables.COMMON:
            return cls(recipe, common_table=successors is not None)
        return cls(recipe, own_table=SideData.of(successor_tables.pack(successors)))

    @classmethod
    def abbreviated(cls, number: int) -> "MixModel":
        """The model whose `abbreviation` is `number`."""
        place, common_table = divmod(number - 1, 2)
        return cls(BUILT_IN[place], bool(common_table))

    @property
    def abbreviation(self) -> int | None:
        """One number, from 1 to LAST_ABBREVIATION, if the whole model has one."""
        if self.own_table or self.recipe not in ABBREVIATED:
            return None
        return 1 + 2 * BUILT_IN.index(self.recipe) + self.common_table

    @property
    def id(self) -> int:
        return 1

    def pack(self) -> bytes:
        table = _OWN_TABLE if self.own_table else _COMMON_TABLE if self.common_table else _NO_TABLE
        place = BUILT_IN.index(self.recipe) + 1 if self.recipe in BUILT_IN else _SPELLED_OUT
        spelling = recipe_bytes.pack(self.recipe) if place == _SPELLED_OUT else b""
        own = self.own_table.pack() if self.own_table else b""
        return pack_numbers([len(_TABLES) * place + table]) + spelling + own

    def encode(self, data: bytes, room: int) -> bytes | None:
        return engine.encode(data, self.recipe, self.successors(), room)

    def decode(self, code: bytes, size: int) -> bytes:
        return engine.decode(code, self.recipe, self.successors(), size)

    def memory(self, size: int) -> int:
        return max(self.recipe.memory(size), self.own_table.memory() if self.own_table else 0)

    def successors(self) -> bytes | None:
        if self.own_table:
            return successor_tables.unpack(self.own_table.open())
        return successor_tables.COMMON if self.common_table else None


LAST_ABBREVIATION = 2 * len(ABBREVIATED)


def read(reader: Reader) -> MixModel:
    """Read what `MixModel.pack` wrote."""
    place, table = divmod(reader.number(), len(_TABLES))
    if place > len(BUILT_IN):
        raise UnsupportedError(f"built-in recipe {place - 1} needs a newer tdagzip")
    recipe = recipe_bytes.unpack(reader) if place == _SPELLED_OUT else BUILT_IN[place - 1]
    own = read_table(reader) if table == _OWN_TABLE else None
    return MixModel(recipe, table == _COMMON_TABLE, own)


def read_table(reader: Reader) -> SideData:
    """Read a stream's own table of successors."""
    return side_data.read(reader, "the table", successor_tables.LONGEST_PACKED)
