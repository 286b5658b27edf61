"""Codes a stream as pictures. docs/format/pictures.md specifies it."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.driver import MOST_BITS_A_BYTE, Driver
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import UnsupportedError
from tdagzip.formats.streams import Kind
from tdagzip.models.mix.recipe import Recipe
from tdagzip.models.pictures.recipes import EFFORTS

# In the order of their numbers, which is part of the format. Each has a folder of the same name in
# formats/, with its recipes.py and model.py.
SUBJECTS = Kind.PIXELS, Kind.JPEG
_MOST_WEIGHTS = 3 << 20  # In bytes, for one recipe.


@dataclass(frozen=True)
class PictureModel(Driver):
    """The stream model."""

    subject: int
    effort: int

    best_ratio = 8 * MOST_BITS_A_BYTE  # No coded bit stands for more than eight bytes.

    @property
    def id(self) -> int:
        return 3

    def pack(self) -> bytes:
        return pack_numbers([self.subject, self.effort])

    def recipes(self, size: int) -> list[Recipe]:
        """One for each kind of symbol, in a stream of `size` bytes."""
        return [one.recipe(self.effort, size) for one in self._load("recipes").SYMBOLS]

    def memory(self, size: int) -> int:
        nodes = sum((64 << one.table_bits) + _MOST_WEIGHTS for one in self.recipes(size))
        return nodes + int(self._load("recipes").memory(size))

    def in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        recipes = [one.numbers() for one in self.recipes(room if decoding else len(given))]
        kernel = _native.kernel()
        return _native.core.picture_code(kernel, self.subject, recipes, decoding, given, room)

    def in_python(self, coder: RangeCoder, data: bytes) -> bytes:
        from tdagzip.models.pictures.coder import PictureCoder

        text = bytearray(data)
        self._load("model").code(PictureCoder(coder, self.recipes(len(data))), text)
        return bytes(text)

    def _load(self, module: str) -> ModuleType:
        return import_module(f"tdagzip.formats.{SUBJECTS[self.subject].name.lower()}.{module}")


def read(reader: Reader) -> PictureModel:
    """Read what `pack` wrote."""
    model = PictureModel(reader.number(), reader.number())
    if model.subject >= len(SUBJECTS) or model.effort >= EFFORTS:
        raise UnsupportedError("this model of pictures needs a newer tdagzip")
    return model
