"""Runs one job for each block, several at once, and hands the results over in order."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from tdagzip._api.resources import free_memory, usable_cores
from tdagzip._crew import Crew, Job

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future
    from threading import Event

    from tdagzip._api.dask import Cluster
    from tdagzip._api.options import Options

Result = TypeVar("Result")

# The first jobs run in the caller's thread until their blocks add up to this, which spares small
# inputs the import and start of a pool. It is too little work to keep a signal waiting.
INLINE_BYTES = 128 << 10

# Blocks in flight, running or finished, for each thread. Beyond the one that runs, they let a
# thread work on while an earlier block is slow.
IN_FLIGHT_PER_THREAD = 3

# A job's memory is only an estimate, and other processes grow too, so some is left unclaimed.
USABLE_SHARE = 7 / 8

# While jobs run, the caller gathers the next blocks: a pair, when it compresses.
BLOCKS_AHEAD = 2

# While no job ends, a cluster's connection is checked this often. Windows also holds Ctrl-C back
# until a wait ends.
CHECK_SECONDS = 0.25


class Pipeline(Generic[Result]):
    """A bounded, ordered queue of jobs. Jobs must be picklable, to suit any executor.

    With `threads` at 0, as many jobs run at once as the cores and the free memory allow.
    With any count, the jobs that run together stay within `memory_limit`.

    The caller's `executor` gets every job, and is never shut down. Its cores and memory are taken
    to be this machine's, unless it is Dask's.
    """

    def __init__(self, options: Options) -> None:
        self._memory_limit = options.memory_limit
        self._chosen_threads = options.threads
        self._submitted_bytes = 0
        self._given = options.executor
        self._own: Executor | None = None
        # With each job, the bytes that it holds while it runs, and once it has finished.
        self._in_flight: deque[tuple[Future[Any], int, int]] = deque()
        self._jobs: dict[Future[Any], tuple[Job, int]] = {}  # Each with its bytes of input.
        self._crew: Crew | None = None
        self._closed = False
        self._unexhausted = False
        self._process = os.getpid()

    def __len__(self) -> int:
        """The number of results still to be handed over."""
        return len(self._in_flight)

    def run(
        self, job: Callable[[], Any], size: int, memory: Callable[[], int], taken: int = 0
    ) -> Iterator[Result]:
        """Start the job for a block of `size` bytes, and yield the results that become ready.

        `memory` estimates the bytes that the job needs. It is called only if they matter.
        The block has `taken` so many bytes of the input.
        """
        self._notice_fork()
        self._submitted_bytes += size
        if self._given is None and self._submitted_bytes <= INLINE_BYTES:
            yield self._collect(job())
            return
        need = 0 if self._budget is None else size if self._cluster else memory()
        yield from self._make_room(need, size)
        own = None if self._given else Job(job, self._crew_for(need, size))
        try:
            future = self._executor().submit(
                own or (self._cluster.pack(job) if self._cluster else job)
            )
        except RuntimeError:
            if self._given is not None and not _python_is_ending():
                raise
            # No thread can start: the system is out of them, or Python is ending.
            yield from self.drain()
            yield self._collect(job())
            return
        self._in_flight.append((future, need, size))
        if own:
            self._jobs[future] = own, taken
        self._watched(future)
        # A lone thread gains little by reading ahead, and would pay for it in memory.
        alone = self._threads == 1 or not self._fits(2 * need, size)
        yield from self.drain() if alone else self.ready()

    def take(self) -> Result:
        """Wait for the oldest result."""
        self._notice_fork()
        self._wait_for_any({self._in_flight[0][0]})
        future = self._in_flight.popleft()[0]
        self._jobs.pop(future, None)
        return self._collect(future.result())

    def under_way(self) -> int:
        """About how many bytes of input have been coded, but not yet handed over."""
        jobs = self._jobs.copy().items()
        return int(sum(taken * (future.done() or job.share_done) for future, (job, taken) in jobs))

    def ready(self) -> Iterator[Result]:
        """Yield the results that need no waiting."""
        while self._in_flight and self._in_flight[0][0].done():
            yield self.take()

    def drain(self) -> Iterator[Result]:
        """Yield all the results."""
        while self._in_flight:
            yield self.take()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Close for good if the body fails, since going on would silently leave a block out."""
        self._require_usable()
        try:
            yield
        except BaseException:
            self.close()
            raise

    def in_pieces(self, work: Iterator[bytes]) -> Iterator[bytes]:
        """`in_use` for a generator. Until that is exhausted, any other use is refused."""

        def pieces() -> Iterator[bytes]:
            try:
                yield from work
            except BaseException:
                self.close()
                raise
            self._unexhausted = False

        self._require_usable()
        self._unexhausted = True
        return pieces()

    def close(self) -> None:
        """Drop all jobs, without waiting for those that are running."""
        self._closed = True
        self._jobs.clear()
        if self._process != os.getpid():  # The jobs and the pool are a parent's.
            self._in_flight.clear()
            return
        while self._in_flight:
            self._in_flight.pop()[0].cancel()  # The newest first, so that none starts meanwhile.
        if self._own is not None:
            self._own.shutdown(wait=False, cancel_futures=True)

    def _collect(self, result: Any) -> Result:
        """What to hand over for a job's result. It is called in the jobs' order."""
        return result  # type: ignore[no-any-return]

    def _reserved(self) -> int:
        """The bytes that `_collect` holds, which the jobs cannot have."""
        return 0

    @cached_property
    def _cluster(self) -> Cluster | None:
        from tdagzip._api.dask import Cluster

        return Cluster.behind(self._given)

    @cached_property
    def _job_ended(self) -> Event:
        from threading import Event

        return Event()

    @cached_property
    def _threads(self) -> int:
        if self._chosen_threads or not self._cluster:
            return self._chosen_threads or usable_cores()
        capacity = self._watched(self._cluster.ask_capacity())
        self._wait_for_any({capacity})
        return int(capacity.result())

    @cached_property
    def _budget(self) -> int | None:
        """The bytes that the jobs may share, taken before the first of them holds any."""
        free = None if self._chosen_threads or self._threads == 1 else free_memory()
        usable = None if free is None else int(free * USABLE_SHARE)
        return min(
            (most for most in (usable, self._memory_limit) if most is not None), default=None
        )

    def _require_usable(self) -> None:
        if self._closed:
            raise ValueError("this stream has already ended or failed")
        if self._unexhausted:
            raise ValueError("the iterator from the last feed() or finish() was not exhausted")

    def _notice_fork(self) -> None:
        """A fork copies no threads, so waiting for the parent's would never end."""
        if self._process != os.getpid():
            if self._in_flight or (self._given is not None and self._submitted_bytes):
                raise RuntimeError("this stream was at work before a fork, and cannot go on here")
            self._process, self._own, self._crew = os.getpid(), None, None

    def _crew_for(self, need: int, size: int) -> Crew:
        """The threads that jobs share. A helper may need as much memory as a whole job."""
        self._crew = self._crew or Crew(self._threads)
        return self._crew if self._fits(self._threads * need, size) else Crew(0)

    def _fits(self, held: int, size: int) -> bool:
        return self._budget is None or held + self._reserved() + BLOCKS_AHEAD * size <= self._budget

    def _make_room(self, need: int, size: int) -> Iterator[Result]:
        """Wait for a thread, a place in the queue and memory. A job alone always may run."""
        while self._in_flight:
            running = {future for future, _, _ in self._in_flight if not future.done()}
            jobs = self._in_flight
            held = sum(busy if future in running else done for future, busy, done in jobs)
            if (
                len(running) < self._threads
                and len(self._in_flight) < IN_FLIGHT_PER_THREAD * self._threads
                and self._fits(held + need, size)
            ):
                return
            if self._in_flight[0][0].done():
                yield self.take()
            else:
                self._wait_for_any(running)

    def _watched(self, future: Future[Any]) -> Future[Any]:
        """Have its end wake `_wait_for_any`."""
        job_ended = self._job_ended
        future.add_done_callback(lambda _: job_ended.set())
        return future

    def _wait_for_any(self, futures: set[Future[Any]]) -> None:
        """`concurrent.futures.wait` would sleep through a `shutdown(cancel_futures=True)`."""
        while not any(future.done() for future in futures):
            if not self._job_ended.wait(CHECK_SECONDS) and self._cluster:
                self._cluster.check()
            self._job_ended.clear()

    def _executor(self) -> Executor:
        if self._given is not None:
            return self._given
        if self._own is None:
            from concurrent.futures import ThreadPoolExecutor

            self._own = ThreadPoolExecutor(self._threads, thread_name_prefix="tdagzip")
        return self._own


def _python_is_ending() -> bool:
    from threading import main_thread

    return not main_thread().is_alive()
