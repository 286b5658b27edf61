"""A job as it travels to a Dask worker."""

from __future__ import annotations

import io
import os
import pickle
from collections.abc import Callable, Sequence
from typing import Any, SupportsIndex

_SHORTEST_BLOCK = 1 << 16


class Parcel:
    """A job that Dask passes on unopened. Otherwise it would hash the block, and copy it often."""

    def __init__(self, pickled: bytes, *blocks: Any) -> None:
        self._pickled, self._blocks = pickled, blocks

    @classmethod
    def of(cls, job: Callable[[], Any]) -> Parcel:
        """Pickle the job, but for its blocks of bytes."""
        packer = _Packer(file := io.BytesIO())
        packer.dump(job)
        return cls(file.getvalue(), *packer.blocks)

    def __call__(self) -> Any:
        return _Unpacker(self._pickled, self._blocks).load()()

    def __dask_tokenize__(self) -> str:
        return os.urandom(16).hex()

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        has_buffers = int(protocol) >= 5  # Then the bytes travel beside the pickle, with no copy.
        blocks = map(pickle.PickleBuffer if has_buffers else bytes, self._blocks)
        return Parcel, (self._pickled, *blocks)


class _Packer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.blocks: list[bytes] = []

    def persistent_id(self, value: object) -> int | None:
        if type(value) is not bytes or len(value) < _SHORTEST_BLOCK:
            return None
        self.blocks.append(value)
        return len(self.blocks) - 1


class _Unpacker(pickle.Unpickler):
    def __init__(self, pickled: bytes, blocks: Sequence[Any]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._blocks = blocks

    def persistent_load(self, place: int) -> bytes:
        return bytes(self._blocks[place])
