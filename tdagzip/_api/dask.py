"""What the pipeline asks of a Dask executor beyond `submit`. Dask is not imported."""

from __future__ import annotations

import io
import os
import pickle
from collections.abc import Callable
from typing import Any, SupportsIndex

# While one block of a worker's thread is being coded, the next is on its way.
JOBS_PER_THREAD = 2
_SHORTEST_BLOCK = 1 << 16


class Parcel:
    """A job that Dask passes on unopened. Otherwise it would hash the block, and copy it often."""

    def __init__(self, pickled: bytes, *blocks: Any) -> None:
        self._pickled, self._blocks = pickled, blocks

    @classmethod
    def of(cls, job: Callable[[], Any]) -> Parcel:
        """Pickle the job, but for its blocks of bytes."""
        blocks: list[bytes] = []

        class Packer(pickle.Pickler):
            def persistent_id(self, value: object) -> int | None:
                if type(value) is not bytes or len(value) < _SHORTEST_BLOCK:
                    return None
                blocks.append(value)
                return len(blocks) - 1

        Packer(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(job)
        return cls(file.getvalue(), *blocks)

    def __call__(self) -> Any:
        blocks = self._blocks

        class Unpacker(pickle.Unpickler):
            def persistent_load(self, place: int) -> bytes:
                return bytes(blocks[place])

        return Unpacker(io.BytesIO(self._pickled)).load()()

    def __dask_tokenize__(self) -> str:
        return os.urandom(16).hex()

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        has_buffers = int(protocol) >= 5  # Then the bytes travel beside the pickle, with no copy.
        return Parcel, (
            self._pickled,
            *map(pickle.PickleBuffer if has_buffers else bytes, self._blocks),
        )


class Cluster:
    """The cluster behind an executor from `Client.get_executor`."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @classmethod
    def behind(cls, executor: object) -> Cluster | None:
        """None for any other executor. Dask gives no public way from an executor to its client."""
        client = getattr(executor, "_client", None)
        return cls(client) if hasattr(client, "nthreads") else None

    def capacity(self) -> int:
        """How many jobs keep the workers busy."""
        self.check()
        threads: int = sum(self._client.nthreads().values())
        return JOBS_PER_THREAD * threads

    pack = staticmethod(Parcel.of)

    def check(self) -> None:
        """Raise if the client has closed: a result that it was fetching is then never settled."""
        if self._client.status == "closed":
            raise ConnectionError("the connection to the Dask scheduler is closed")
