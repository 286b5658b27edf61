"""Priors, as callers make, keep and pass them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from tdagzip._api.buffers import as_bytes, integer
from tdagzip.errors import PriorError, UnsupportedError
from tdagzip.methods.prior import primed, stored

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrPath

DEFAULT_MAX_SIZE = 1 << 20


class Prior:
    """What the model knows before it meets a record. `data` is the bytes of a prior file.

    It never changes, so threads may share it, and it can be pickled.
    """

    __module__ = "tdagzip"  # Pickles then name the class where it will always be.

    def __init__(self, data: ReadableBuffer) -> None:
        if isinstance(data, str | os.PathLike):
            raise TypeError("Prior() takes a file's bytes; for a path, use Prior.load()")
        self._primed = primed.load(as_bytes(data))

    @classmethod
    def load(cls, path: StrPath) -> Prior:
        """Read a prior file. Raises `PriorError` if it is missing, unreadable or damaged."""
        name = os.fsdecode(path)
        try:
            with open(path, "rb") as file:
                data = file.read(len(stored.MAGIC))
                if data == stored.MAGIC:
                    data += file.read(stored.LONGEST_FILE)
            return cls(data)
        except OSError as error:
            raise PriorError(f"{name}: cannot read the prior: {error.strerror}") from error
        except (PriorError, UnsupportedError) as error:
            raise type(error)(f"{name}: {error}") from None

    def save(self, path: StrPath) -> None:
        """Write the prior to a new file. Replacing another would make its frames unreadable."""
        with open(path, "xb") as file:
            file.write(bytes(self))

    @property
    def id(self) -> str:
        """The eight hexadecimal digits by which frames, listings and errors name it."""
        return self._primed.id.hex()

    def __bytes__(self) -> bytes:
        return self._primed.data

    def __reduce__(self) -> tuple[type[Prior], tuple[bytes]]:
        return type(self), (bytes(self),)

    def __eq__(self, other: object) -> bool:
        return bytes(self) == bytes(other) if isinstance(other, Prior) else NotImplemented

    def __hash__(self) -> int:
        return hash(bytes(self))

    def __repr__(self) -> str:
        return f"<tdagzip.Prior {self.id}>"


def as_prior(given: object) -> Prior:
    """What the keyword `prior` stands for."""
    if isinstance(given, str | os.PathLike):
        return Prior.load(given)
    if not isinstance(given, Prior):
        raise TypeError(f"prior must be a Prior or a path, not {type(given).__name__}")
    return given


def train(samples: Iterable[ReadableBuffer], *, max_size: int = DEFAULT_MAX_SIZE) -> Prior:
    """Make a prior from typical records. It holds up to `max_size` bytes of their text.

    The same samples in the same order give the same prior.
    """
    from tdagzip.encoder import training

    if isinstance(samples, str | bytes | bytearray | memoryview | os.PathLike):
        raise TypeError(f"samples must be an iterable of buffers, not {type(samples).__name__}")
    max_size = integer("max_size", max_size)
    if not 1 <= max_size <= stored.MOST_TEXT:
        raise ValueError(f"max_size must be from 1 to {stored.MOST_TEXT:,}, not {max_size:,}")
    return Prior(
        stored.pack(training.train((memoryview(as_bytes(one)) for one in samples), max_size))
    )
