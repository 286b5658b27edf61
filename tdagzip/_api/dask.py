"""What the pipeline asks of a Dask executor beyond `submit`, through Dask's public calls alone."""

from __future__ import annotations

import sys
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

# While one block of a worker's thread is being coded, the next is on its way.
JOBS_PER_THREAD = 2

_ANYWHERE: dict[str, Any] = {"pure": False, "workers": None, "resources": None}


class Cluster:
    """The cluster behind an executor from `Client.get_executor`, which hides its client."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    @classmethod
    def behind(cls, executor: Executor | None) -> Cluster | None:
        """None for any other executor. Dask is not imported to find that out."""
        module = sys.modules.get("distributed.cfexecutor")
        is_dask = module and isinstance(executor, module.ClientExecutor)
        return cls(executor) if executor and is_dask else None

    def ask_capacity(self) -> Future[int]:
        """How many jobs keep the workers busy."""
        return self._submit(_capacity)

    def pack(self, job: Callable[[], Any]) -> Callable[[], Any]:
        """The job in the form that is cheapest to send."""
        from tdagzip._api.parcel import Parcel  # Only a cluster needs `pickle`.

        return Parcel.of(job)

    def check(self) -> None:
        """Raise if the client has closed: a result that it was fetching is then never settled."""
        with suppress(RuntimeError):  # An executor that is shut down still finishes its jobs.
            self._submit(int).cancel()

    def _submit(self, task: Callable[[], int]) -> Future[int]:
        from distributed.client import ClosedClientError

        try:
            return self._executor.submit(task, **_ANYWHERE)
        except ClosedClientError as error:
            raise ConnectionError("the connection to the Dask scheduler is closed") from error


def _capacity() -> int:
    """This runs on a worker."""
    from distributed import get_client

    threads: int = sum(get_client().nthreads().values())
    return JOBS_PER_THREAD * threads
