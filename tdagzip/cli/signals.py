"""Ends the process by the signal that stopped it, after temporary files are removed.

The handler does the tidying itself. An exception raised from it could land in a `finally` clause
and cut that short, or in a finalizer, where Python would drop it.
"""

from __future__ import annotations

import os
import signal
from contextlib import contextmanager, suppress

TYPE_CHECKING = False  # The handlers are installed before anything as slow as `typing` is loaded.
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import NoReturn

# Every signal that is sent to end a process, rather than raised by a fault in it.
_NAMES = "INT TERM HUP QUIT XCPU ALRM VTALRM PROF USR1 USR2 PWR BREAK"
_STOPPING = [number for name in _NAMES.split() if (number := getattr(signal, f"SIG{name}", None))]
_chores: list[Callable[[], object]] = []


def end_cleanly_on_signals() -> None:
    """Install the handlers. A signal that the parent ignores, as nohup does, stays ignored.

    One that already has a handler, as under a profiler, keeps it.
    """
    for number in _STOPPING:
        if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
            signal.signal(number, _stop)


@contextmanager
def if_stopped(chore: Callable[[], object]) -> Iterator[None]:
    """Have `chore` done if a signal ends the process during the body. It must bear repeating."""
    _chores.append(chore)
    try:
        yield
    finally:
        _chores.remove(chore)


def stop_for_closed_pipe() -> NoReturn:
    """End as quietly as any filter whose reader has gone."""
    if hasattr(signal, "SIGPIPE"):
        _stop(signal.SIGPIPE)
    raise SystemExit(1)


def _stop(number: int, _frame: object = None) -> NoReturn:
    """Die without waiting for the worker threads. A second signal just starts this again."""
    for chore in _chores:
        with suppress(OSError):
            chore()
    if os.name == "posix":
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    os._exit(128 + number)  # Also if the signal is blocked, or this is a container's process 1.
