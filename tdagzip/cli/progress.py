"""A progress bar for long work, on a terminal only."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tdagzip.cli import messages
from tdagzip.cli.files.handles import is_terminal
from tdagzip.cli.signals import if_stopped

DELAY_SECONDS = 1.0
REFRESH_SECONDS = 0.25


@contextmanager
def progress_bar(
    name: str, total: int | None, done: Callable[[], int], unit: str = "B"
) -> Iterator[None]:
    """Show `done()` out of `total` units on stderr while the body runs.

    A thread draws it, because the main thread may wait seconds for a block or for a pipe.
    """
    if messages.verbosity == messages.QUIET or not is_terminal(2):
        yield
        return
    finished = threading.Event()

    def draw() -> None:
        if finished.wait(DELAY_SECONDS):
            return
        from tqdm import tqdm

        # By default tqdm takes a lock between processes, whose semaphore a signal would leak.
        tqdm.set_lock(threading.RLock())
        messages.bar_is_showing = True
        with tqdm(
            desc=messages.printable(name),
            total=total,
            initial=done(),
            unit=unit,
            unit_scale=True,
            leave=False,
            # On a terminal that reports no size, tqdm would draw nothing.
            dynamic_ncols=all(os.get_terminal_size(2)),
            ncols=80,
            nrows=24,
            miniters=0,
            smoothing=0,  # Blocks finish in bursts, so only the overall mean speed is steady.
        ) as bar:
            while not finished.wait(REFRESH_SECONDS):
                bar.update(max(done() - bar.n, 0))

    drawer = threading.Thread(target=draw, daemon=True)
    drawer.start()
    try:
        with if_stopped(messages.erase_bar):
            yield
    finally:
        finished.set()
        drawer.join()
        messages.bar_is_showing = False
