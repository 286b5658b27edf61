"""Connects to the Dask cluster that --scheduler names, and words its failures in one line."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from threading import Thread
from typing import TYPE_CHECKING, Any, NoReturn

from tdagzip import __version__, _native
from tdagzip.cli.messages import fail, warn

if TYPE_CHECKING:
    from distributed import Client

# How long to wait for the scheduler to answer, and then for a first worker to join it.
PATIENCE_SECONDS = 5


@contextmanager
def executor_at(address: str) -> Iterator[Executor]:
    """An executor on that cluster. If the cluster fails, now or in the body, the command ends."""
    try:
        import dask.config
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.versions import VersionMismatchWarning
    except ImportError as error:
        _fail("--scheduler", f"needs Dask ({error}); install it with: pip install 'tdagzip[dask]'")

    logging.disable()  # Dask logs tracebacks for faults that it gets over, or that we report.
    warnings.simplefilter("ignore", VersionMismatchWarning)  # It compares even NumPy's version.
    # A block travels inside its task, so that the scheduler can run it again if a worker dies.
    dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"})
    try:
        client = _connect(address)
    except Exception as error:  # Whatever answers there may send anything.
        _fail(address, f"cannot connect to a Dask scheduler: {_cause(error)}")
    try:
        _check(address, client)
        yield client.get_executor()
    except KilledWorker:
        _fail(address, "several workers died on the same block; they may be short of memory")
    except ImportError as error:
        _fail(address, f"a worker cannot run the job: {error}")
    except (CancelledError, ClosedClientError, OSError):
        _fail(address, "the scheduler was lost, or cancelled the work")
    finally:
        with suppress(OSError):
            client.close(timeout=PATIENCE_SECONDS)


def _connect(address: str) -> Client:
    """Dask's own timeout does not cover a server that accepts the call and then says nothing."""
    from distributed import Client
    from distributed.versions import get_versions

    get_versions()  # The client would import pandas for this, on the scheduler's time.
    outcome: Future[Client] = Future()

    def call() -> None:
        try:
            outcome.set_result(Client(address, timeout=PATIENCE_SECONDS, set_as_default=False))
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=call, daemon=True).start()
    return outcome.result(PATIENCE_SECONDS)


def _check(address: str, client: Client) -> None:
    """Refuse a cluster that would not write the bytes that this tdagzip writes."""
    try:
        client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
    except TimeoutError:
        _fail(address, "the cluster has no workers")
    # The function is the standard library's, so it can be unpickled where tdagzip is missing.
    question = resolve_name, "tdagzip:__version__"
    versions: dict[str, Any] = {}
    try:
        versions["the scheduler"] = client.run_on_scheduler(*question)  # It unpickles each task.
    except ImportError as error:
        versions["the scheduler"] = error
    for worker, version in client.run(*question, on_error="return").items():
        versions[f"the worker {worker}"] = version
    for part, version in versions.items():
        if isinstance(version, ImportError):
            _fail(address, f"{part} has no tdagzip; install {__version__} there")
        if isinstance(version, str) and version != __version__:  # Else it has just died.
            _fail(address, f"{part} has tdagzip {version}; install {__version__} there")
    for worker, kernel in client.run(_native.kernel, on_error="ignore").items():
        if kernel == "python":
            warn(f"warning: the worker {worker} is not using the C extension, so it is very slow")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"none answered within {PATIENCE_SECONDS} seconds"
    return str(error) or type(error).__name__


def _fail(subject: str, cause: str) -> NoReturn:
    fail(f"{subject}: {cause}")
