"""A prior in use: its model is built when a block first needs it, and once in a process."""

import os
from _thread import LockType, allocate_lock
from collections.abc import Callable
from functools import lru_cache

from tdagzip import _native
from tdagzip.errors import CorruptError, PriorError
from tdagzip.methods.prior import stored
from tdagzip.methods.prior.learner import Learner, learner

# Jobs bring their prior to another process as its bytes, and a caller may give a path each time.
_MOST_CACHED = 4


class Primed:
    """Codes records with the model that the prior file `data` stands for."""

    def __init__(self, data: bytes) -> None:
        self._stored = stored.unpack(data)
        self.data = data
        self.id = stored.id_of(data)
        self.has_start = bool(self._stored.recipe.start)
        self._learners: dict[str, Learner] = {}  # By code path.
        self._locks: dict[int, LockType] = {}  # By process: a fork can inherit one that is held.

    def __reduce__(self) -> tuple[Callable[[bytes], "Primed"], tuple[bytes]]:
        return load, (self.data,)

    def encode(self, text: bytes, room: int) -> bytes | None:
        """Return the code for `text`, or None if it is longer than `room`."""
        return self._learner().code(False, text, room) if room >= 0 else None

    def decode(self, code: bytes, size: int) -> bytes:
        """Return the `size` bytes that `code` stands for."""
        text = self._learner().code(True, code, size)
        assert text is not None
        return text

    @property
    def memory(self) -> int:
        """About how many bytes its model takes, with the copy that one thread works on."""
        recipe, _, sizes, _ = self._stored
        return 2 * (recipe.table_memory + sum(sizes))

    def _learner(self) -> Learner:
        path = _native.kernel()
        with self._locks.setdefault(os.getpid(), allocate_lock()):
            if path not in self._learners:
                self._learners[path] = self._learn()
        return self._learners[path]

    def _learn(self) -> Learner:
        recipe, successors, sizes, codes = self._stored
        model = learner(recipe, successors, sizes)
        try:
            for size, code in zip(sizes, codes, strict=True):
                model.learn(True, code, size)
        except CorruptError as error:
            raise PriorError(f"damaged prior {self.id.hex()}: {error}") from None
        return model


@lru_cache(_MOST_CACHED)
def load(data: bytes) -> Primed:
    """The prior that a file holds."""
    return Primed(data)
