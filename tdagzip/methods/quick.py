"""`quick` as the model of a stream. docs/format/quick.md specifies it."""

from typing import NamedTuple

from tdagzip import _crew, _native
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.methods.mix import successor_tables
from tdagzip.methods.mix.side_data import SideData
from tdagzip.methods.mix.stream import read_table
from tdagzip.models.quick.recipe import BOUNDS, QuickRecipe

# No symbol is likelier than 1 - 15 / 2^15, so a byte of code stands for under 2^14 bytes of text.
# The coder's first range is worth four more bytes of code.
_MOST_TEXT_A_BYTE, _FREE_BYTES = 1 << 14, 4


class QuickModel(NamedTuple):
    """With no table of successors, bytes are spelled as plain nibbles."""

    recipe: QuickRecipe
    table: SideData | None = None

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

    def encode(self, data: bytes, room: int) -> bytes | None:
        if room < 0:
            return None
        if _native.in_use():
            return self._in_c(False, data, room)

        from tdagzip.coders.arithmetic import RangeEncoder
        from tdagzip.models.quick.model import Quick

        Quick(self.recipe, self._successors(), data).code(encoder := RangeEncoder())
        code = encoder.finish()
        return code if len(code) <= room else None

    def decode(self, code: bytes, size: int) -> bytes:
        if size > (len(code) + _FREE_BYTES) * _MOST_TEXT_A_BYTE:
            raise CorruptError("the coded data is too short for its size")
        if _native.in_use():
            return self._in_c(True, code, size) or b""

        from tdagzip.coders.arithmetic import RangeDecoder
        from tdagzip.models.quick.model import Quick

        return Quick(self.recipe, self._successors(), bytes(size)).code(RangeDecoder(code))

    def memory(self, _size: int) -> int:
        return max(self.recipe.memory(), self.table.memory() if self.table else 0)

    def _successors(self) -> bytes | None:
        return successor_tables.unpack(self.table.open()) if self.table else None

    def _in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        kernel, recipe, successors = _native.kernel(), list(self.recipe), self._successors()
        gauge = _crew.gauge()
        return _native.core.quick_code(kernel, recipe, successors, decoding, given, room, gauge)


def read(reader: Reader) -> QuickModel:
    """Read what `QuickModel.pack` wrote."""
    recipe = QuickRecipe._make(reader.number(*bounds) for bounds in BOUNDS)
    return QuickModel(recipe, read_table(reader) if reader.number("the tables", 0, 1) else None)
