"""Codes a stream as pictures. docs/format/pictures.md specifies it."""

from dataclasses import dataclass
from importlib import import_module

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.driver import MOST_BITS_A_BYTE, Driver
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import UnsupportedError
from tdagzip.models.pictures.recipes import EFFORTS, JPEG, PIXELS, recipes_for

_DEFINITIONS = {PIXELS: "tdagzip.formats.pixels.model", JPEG: "tdagzip.formats.jpeg.model"}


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

    def memory(self, size: int) -> int:
        # Each recipe has up to 3 MiB of weights. The rest is the recent rows, and tables of places.
        tables = sum(
            64 << recipe.table_bits for recipe in recipes_for(self.subject, self.effort, size)
        )
        rows = min(700 * size, 112 << 20) if self.subject == JPEG else min(4 * size, 16 << 20)
        return tables + (9 << 20) + rows

    def in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        recipes = [
            one.numbers()
            for one in recipes_for(self.subject, self.effort, room if decoding else len(given))
        ]
        kernel = _native.kernel()
        return _native.core.picture_code(kernel, self.subject, recipes, decoding, given, room)

    def in_python(self, channel: RangeCoder, data: bytes) -> bytes:
        from tdagzip.models.pictures.coder import PictureCoder

        coder, text = (
            PictureCoder(channel, recipes_for(self.subject, self.effort, len(data))),
            bytearray(data),
        )
        import_module(_DEFINITIONS[self.subject]).code(coder, text)
        return bytes(text)


def read(reader: Reader) -> PictureModel:
    """Read what `pack` wrote."""
    model = PictureModel(reader.number(), reader.number())
    if model.subject not in _DEFINITIONS or model.effort >= EFFORTS:
        raise UnsupportedError("this model of pictures needs a newer tdagzip")
    return model
