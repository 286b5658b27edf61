"""A `mix` model that lasts from one record to the next, in Python or in C.

`learn` keeps what a sample teaches. `code` starts from that and forgets its record afterwards, so
records can be decoded in any order. Python forgets by working on a copy. A copy would take C far
longer than the record does, so it keeps its copies, and puts back only what a record has changed.
"""

from collections.abc import Sequence
from typing import Protocol

from tdagzip import _native
from tdagzip.methods.prior import LONGEST_PRIMED
from tdagzip.models.mix.recipe import Recipe

# Zeros before each record, as far back as a finder looks. All records then begin alike, so one can
# match another from its first bytes.
RECORD_GAP = 24


class Learner(Protocol):
    """When `decoding`, `data` is a code and `size` is its text's. Otherwise `size` is the room
    for the code, and the result is None if that is too little."""

    def learn(self, decoding: bool, data: bytes, size: int) -> bytes | None:
        """Code a sample. Not allowed after `code`."""

    def code(self, decoding: bool, data: bytes, size: int) -> bytes | None:
        """Code a record. Any number of threads may do so at once."""


def learner(recipe: Recipe, successors: bytes | None, sizes: Sequence[int]) -> Learner:
    """A new model, with room for samples of these sizes and then one record."""
    capacity = sum(sizes) + LONGEST_PRIMED + RECORD_GAP * (len(sizes) + 1)
    if _native.in_use():
        return _InC(recipe, successors, capacity)
    return _InPython(recipe, successors)


def ample_room(size: int) -> int:
    """A byte takes at most a guess and three steps of four bits, and each of those 15 bits."""
    return 25 * size + 8


class _InPython:
    def __init__(self, recipe: Recipe, successors: bytes | None) -> None:
        from tdagzip.models.mix.model import Mix

        self._model = Mix(recipe, successors)

    def learn(self, decoding: bool, data: bytes, size: int) -> bytes | None:
        from tdagzip.coders.arithmetic import RangeDecoder, RangeEncoder

        self._model.text.grow(RECORD_GAP)
        if decoding:
            return self._model.code(RangeDecoder(data), bytes(size))
        encoder = RangeEncoder()
        self._model.code(encoder, data)
        code = encoder.finish()
        return code if len(code) <= size else None

    def code(self, decoding: bool, data: bytes, size: int) -> bytes | None:
        from copy import deepcopy

        return deepcopy(self).learn(decoding, data, size)


class _InC:
    def __init__(self, recipe: Recipe, successors: bytes | None, capacity: int) -> None:
        self._kernel = _native.kernel()
        self._model = _native.core.kept_new(recipe.numbers(), successors, capacity, recipe.start)
        self._idle_copies: list[object] = []

    def learn(self, decoding: bool, data: bytes, size: int) -> bytes | None:
        return _native.core.kept_code(self._kernel, self._model, decoding, data, size)

    def code(self, decoding: bool, data: bytes, size: int) -> bytes | None:
        try:
            copy = self._idle_copies.pop()
        except IndexError:
            copy = _native.core.kept_copy(self._model)
        try:
            return _native.core.kept_code(self._kernel, copy, decoding, data, size, self._model)
        finally:
            self._idle_copies.append(copy)
