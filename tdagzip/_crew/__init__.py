"""What the work on one block gets from whoever runs it: spare threads, and a gauge of progress.

Neither changes any result. With no job around it, as on a cluster's worker, all runs in turn.
"""

from _thread import allocate_lock
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_LEAST_SHARED = 1 << 16  # Bytes of work that repay a thread.


class Crew:
    """Counts the threads at work on one stream's blocks."""

    def __init__(self, size: int) -> None:
        self._spare = size
        self._lock = allocate_lock()

    def take(self, *, anyway: bool = False) -> bool:
        """Count one more, if there is room."""
        with self._lock:
            if taken := anyway or self._spare > 0:
                self._spare -= 1
        return taken

    def give_back(self) -> None:
        with self._lock:
            self._spare += 1


class Job:
    """The work on one block."""

    def __init__(self, work: Callable[[], Any], crew: Crew) -> None:
        self._work: Callable[[], Any] | None = work
        self.crew = crew
        self.gauges: list[tuple[int, memoryview]] = []  # Each stream's size, and how much is coded.

    def __call__(self) -> Any:
        work, self._work = self._work, None  # It holds a whole block.
        assert work
        self.crew.take(anyway=True)
        token = _job.set(self)
        try:
            return work()
        finally:
            _job.reset(token)
            self.crew.give_back()

    @property
    def share_done(self) -> float:
        """From 0 to 1, by the bytes that its models have coded."""
        gauges = self.gauges
        total = sum(size for size, _ in gauges)
        return sum(int(done[0]) for _, done in gauges) / total if total >= _LEAST_SHARED else 0


_job: ContextVar[Job | None] = ContextVar("job", default=None)
_gauge: ContextVar[memoryview | None] = ContextVar("gauge", default=None)


def gauge() -> memoryview | None:
    """Where a model may keep count of the bytes that it has coded, if anyone is asking."""
    return _gauge.get()


def uncounted() -> AbstractContextManager[None]:
    """For trials, which are no progress."""
    return _counting_in(None)


def code_each(
    code: Callable[[Item], Result], items: Sequence[Item], sizes: Sequence[int]
) -> list[Result]:
    """`side_by_side` for the streams of a block, whose coding is its progress."""
    gauges = [(size, memoryview(bytearray(4)).cast("I")) for size in sizes]
    if (job := _job.get()) and sum(sizes) > sum(size for size, _ in job.gauges):
        job.gauges = gauges  # Not those of a trial or a list of copies.

    def code_one(place: int) -> Result:
        size, done = gauges[place]
        with _counting_in(done):
            result = code(items[place])
        done[0] = size
        return result

    return side_by_side(code_one, range(len(items)), sizes)


def side_by_side(
    work: Callable[[Item], Result], items: Sequence[Item], sizes: Sequence[int]
) -> list[Result]:
    """`work` on each item, in order. Spare threads help, and the largest `sizes` start first."""
    job = _job.get()
    large = sum(size >= _LEAST_SHARED for size in sizes)
    if job is None or large < 2:
        return list(map(work, items))

    from threading import Thread

    waiting = iter(sorted(range(len(items)), key=sizes.__getitem__, reverse=True))
    results: dict[int, Result] = {}
    errors: dict[int, BaseException] = {}
    lock = allocate_lock()

    def take_items() -> None:
        while True:
            with lock:
                if (place := next(waiting, None)) is None:
                    return
            try:
                results[place] = work(items[place])
            except BaseException as error:
                errors[place] = error

    def help_out() -> None:
        take_items()
        job.crew.give_back()

    helpers: list[Thread] = []
    while len(helpers) < large - 1 and job.crew.take():
        helper = Thread(target=copy_context().run, args=[help_out], name="tdagzip-helper")
        try:
            helper.start()
        except RuntimeError:  # The system is out of threads, or Python is ending.
            job.crew.give_back()
            break
        helpers.append(helper)
    take_items()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[min(errors)]  # The one that a single thread would have met.
    return [results[place] for place in range(len(items))]


@contextmanager
def _counting_in(done: memoryview | None) -> Iterator[None]:
    token = _gauge.set(done)
    try:
        yield
    finally:
        _gauge.reset(token)
