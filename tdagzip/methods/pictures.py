"""Codes a stream as pictures. docs/format/pictures.md specifies it."""

from importlib import import_module
from typing import NamedTuple

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.models.pictures.recipes import EFFORTS, JPEG, PIXELS, recipes_for

_DEFINITIONS = {PIXELS: "tdagzip.formats.pixels.model", JPEG: "tdagzip.formats.jpeg.model"}
# No answer is likelier than 1 - 2^-15, so a byte of code stands for under 2^18 of them, and none
# stands for more than eight bytes. The coder's first range is worth four more bytes of code.
_MOST_TEXT_A_BYTE, _FREE_BYTES = 1 << 21, 4


class PictureModel(NamedTuple):
    """The stream model."""

    subject: int
    effort: int

    @property
    def id(self) -> int:
        return 3

    def pack(self) -> bytes:
        return pack_numbers(self)

    def encode(self, data: bytes, room: int) -> bytes | None:
        if room < 0:
            return None
        if _native.in_use():
            return self._in_c(False, data, room)
        self._in_python(encoder := RangeEncoder(), data)
        code = encoder.finish()
        return code if len(code) <= room else None

    def decode(self, code: bytes, size: int) -> bytes:
        if size > (len(code) + _FREE_BYTES) * _MOST_TEXT_A_BYTE:
            raise CorruptError("the coded data is too short for its size")
        if _native.in_use():
            return self._in_c(True, code, size) or b""
        return self._in_python(RangeDecoder(code), bytes(size))

    def memory(self, size: int) -> int:
        # Each recipe has up to 3 MiB of weights. The rest is the recent rows, and tables of places.
        tables = sum(64 << recipe.table_bits for recipe in recipes_for(*self, size))
        rows = min(700 * size, 112 << 20) if self.subject == JPEG else min(4 * size, 16 << 20)
        return tables + (9 << 20) + rows

    def _in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        recipes = [one.numbers() for one in recipes_for(*self, room if decoding else len(given))]
        kernel = _native.kernel()
        return _native.core.picture_code(kernel, self.subject, recipes, decoding, given, room)

    def _in_python(self, channel: RangeEncoder | RangeDecoder, data: bytes) -> bytes:
        from tdagzip.models.pictures.coder import PictureCoder

        coder, text = PictureCoder(channel, recipes_for(*self, len(data))), bytearray(data)
        import_module(_DEFINITIONS[self.subject]).code(coder, text)
        return bytes(text)


def read(reader: Reader) -> PictureModel:
    """Read what `pack` wrote."""
    model = PictureModel(reader.number(), reader.number())
    if model.subject not in _DEFINITIONS or model.effort >= EFFORTS:
        raise UnsupportedError("this model of pictures needs a newer tdagzip")
    return model
