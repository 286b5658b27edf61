"""Runs the `mix` model against the range coder."""

from tdagzip import _crew, _native
from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.driver import MOST_BITS_A_BYTE, Driver
from tdagzip.models.mix.recipe import Recipe


def encode(text: bytes, recipe: Recipe, successors: bytes | None, room: int) -> bytes | None:
    """Return the code for `text`, or None if it is longer than `room`."""
    return _Engine(recipe.fitted(len(text)), successors).encode(text, room)


def decode(code: bytes, recipe: Recipe, successors: bytes | None, size: int) -> bytes:
    """Return the `size` bytes that `code` stands for."""
    return _Engine(recipe.fitted(size), successors).decode(code, size)


class _Engine(Driver):
    best_ratio = MOST_BITS_A_BYTE  # A byte that passes the gate takes one bit.

    def __init__(self, recipe: Recipe, successors: bytes | None) -> None:
        self._recipe, self._successors = recipe, successors

    def in_python(self, coder: RangeCoder, text: bytes) -> bytes:
        from tdagzip.models.mix.model import Mix

        return Mix(self._recipe, self._successors).code(coder, text)

    def in_c(self, decoding: bool, given: bytes, room: int) -> bytes | None:
        code = _native.core.mix_decode if decoding else _native.core.mix_encode
        numbers, start = self._recipe.numbers(), self._recipe.start
        return code(_native.kernel(), numbers, self._successors, given, room, _crew.gauge(), start)
