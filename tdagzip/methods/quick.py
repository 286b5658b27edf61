"""`quick` as the model of a stream. docs/format/quick.md specifies it."""

from dataclasses import dataclass

from tdagzip import _crew, _native
from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.driver import Driver
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods.mix import successor_tables
from tdagzip.methods.mix.side_data import SideData
from tdagzip.methods.mix.stream import read_table
from tdagzip.models.quick.recipe import BOUNDS, QuickRecipe


@dataclass(frozen=True)
class QuickModel(Driver):
    """With no table of successors, bytes are spelled as plain nibbles."""

    recipe: QuickRecipe
    table: SideData | None = None

    best_ratio = 1 << 14  # No symbol is likelier than 1 - 15 / 2^15.

    @classmethod
    def of(cls, recipe: QuickRecipe, successors: bytes | None) -> "QuickModel":
        """The model with this table of successors."""
        return cls(recipe, SideData.of(successor_tables.pack(successors)) if successors else None)

    @property
    def id(self) -> int:
        return 4

    def pack(self) -> bytes:
        table = self.table.pack() if self.table else b""
        return pack_numbers([*self.recipe, bool(table)]) + table

    def in_python(self, coder: RangeCoder, text: bytes) -> bytes:
        from tdagzip.models.quick.model import Quick

        return Quick(self.recipe, self._successors(), text).code(coder)

    def in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        kernel, recipe, successors = _native.kernel(), list(self.recipe), self._successors()
        gauge = _crew.gauge()
        return _native.core.quick_code(kernel, recipe, successors, decoding, given, room, gauge)

    def memory(self, _size: int) -> int:
        return max(self.recipe.memory(), self.table.memory() if self.table else 0)

    def _successors(self) -> bytes | None:
        return successor_tables.unpack(self.table.open()) if self.table else None


def read(reader: Reader) -> QuickModel:
    """Read what `QuickModel.pack` wrote."""
    recipe = QuickRecipe._make(reader.number(*bounds) for bounds in BOUNDS)
    return QuickModel(recipe, read_table(reader) if reader.number("the tables", 0, 1) else None)
