"""Runs one job for each block, several at once, and hands the results over in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, TypeVar

from tdagzip._resources import usable_cores

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Result = TypeVar("Result")

# The first jobs run in the caller's thread until their blocks add up to this, which spares small
# inputs the import and start of a pool. It is too little work to keep a signal waiting.
INLINE_BYTES = 128 << 10

# Blocks in flight, running or finished, for each thread. Beyond the one that runs, they let a
# thread work on while an earlier block is slow.
WINDOW_PER_THREAD = 3


class Pipeline(Generic[Result]):
    """A bounded, ordered queue of jobs. Jobs must be picklable, to suit any executor."""

    def __init__(self, threads: int) -> None:
        self._threads = threads or usable_cores()
        self._submitted_bytes = 0
        self._executor: Executor | None = None
        self._window: deque[Future[Result]] = deque()
        self._closed = False

    def __len__(self) -> int:
        """The number of results still to be handed over."""
        return len(self._window)

    def run(self, job: Callable[[], Result], size: int) -> Iterator[Result]:
        """Start the job for a block of `size` bytes, and yield the results that become ready."""
        self._submitted_bytes += size
        if self._submitted_bytes <= INLINE_BYTES:
            yield job()
            return
        yield from self._make_room()
        try:
            self._window.append(self._pool().submit(job))
        except RuntimeError:  # No thread can start: the system is out of them, or Python is ending.
            yield from self.drain()
            yield job()
        # A lone thread gains little by reading ahead, and would pay for it in memory.
        yield from self.drain() if self._threads == 1 else self.ready()

    def take(self) -> Result:
        """Wait for the oldest result."""
        return self._window.popleft().result()

    def ready(self) -> Iterator[Result]:
        """Yield the results that need no waiting."""
        while self._window and self._window[0].done():
            yield self.take()

    def drain(self) -> Iterator[Result]:
        """Yield all the results."""
        while self._window:
            yield self.take()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Close for good if the body fails, since going on would silently leave a block out."""
        if self._closed:
            raise ValueError("this stream has already ended or failed")
        try:
            yield
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Drop all jobs, without waiting for those that are running."""
        self._closed = True
        self._window.clear()
        if self._executor is not None:
            self._executor.shutdown(wait=False, cancel_futures=True)

    def _make_room(self) -> Iterator[Result]:
        """Wait until a thread is free and the window has a place."""
        from concurrent.futures import FIRST_COMPLETED, wait

        while True:
            running = [future for future in self._window if not future.done()]
            if len(running) < self._threads:
                if len(self._window) < WINDOW_PER_THREAD * self._threads:
                    return
                yield self.take()
            elif self._window[0].done():
                yield self.take()
            else:
                wait(running, return_when=FIRST_COMPLETED)

    def _pool(self) -> Executor:
        if self._executor is None:
            from concurrent.futures import ThreadPoolExecutor

            self._executor = ThreadPoolExecutor(self._threads, thread_name_prefix="tdagzip")
        return self._executor
