"""What the pipeline asks of a Dask executor beyond `submit`. Dask is not imported."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# While one block of a worker's thread is being coded, the next is on its way.
JOBS_PER_THREAD = 2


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

    def pack(self, job: Callable[[], Any]) -> Callable[[], Any]:
        """The job in the form that is cheapest to send."""
        from tdagzip._api.parcel import Parcel  # Only a cluster needs `pickle`.

        return Parcel.of(job)

    def check(self) -> None:
        """Raise if the client has closed: a result that it was fetching is then never settled."""
        if self._client.status == "closed":
            raise ConnectionError("the connection to the Dask scheduler is closed")
