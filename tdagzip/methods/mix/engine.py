"""Runs the `mix` model against the range coder, in Python or in C."""

from tdagzip import _crew, _native
from tdagzip.errors import CorruptError
from tdagzip.models.mix.recipe import Recipe

# No bit is likelier than 1 - 2^-15, so a byte of code stands for at most 8 * 2^15 * ln 2 bytes of
# text, which is under 2^18. The coder's first range is worth four more bytes of code.
_MOST_TEXT_A_BYTE, _FREE_BYTES = 1 << 18, 4


def encode(text: bytes, recipe: Recipe, successors: bytes | None, room: int) -> bytes | None:
    """Return the code for `text`, or None if it is longer than `room`."""
    if room < 0:
        return None
    recipe = recipe.fitted(len(text))
    if _native.in_use():
        return _native.core.mix_encode(
            _native.kernel(), recipe.numbers(), successors, text, room, _crew.gauge()
        )

    from tdagzip.coders.arithmetic import RangeEncoder
    from tdagzip.models.mix.model import Mix

    encoder = RangeEncoder()
    Mix(recipe, successors).code(encoder, text)
    code = encoder.finish()
    return code if len(code) <= room else None


def decode(code: bytes, recipe: Recipe, successors: bytes | None, size: int) -> bytes:
    """Return the `size` bytes that `code` stands for."""
    if size > (len(code) + _FREE_BYTES) * _MOST_TEXT_A_BYTE:
        raise CorruptError("the coded data is too short for its size")
    recipe = recipe.fitted(size)
    if _native.in_use():
        return _native.core.mix_decode(
            _native.kernel(), recipe.numbers(), successors, code, size, _crew.gauge()
        )

    from tdagzip.coders.arithmetic import RangeDecoder
    from tdagzip.models.mix.model import Mix

    return Mix(recipe, successors).code(RangeDecoder(code), bytes(size))
