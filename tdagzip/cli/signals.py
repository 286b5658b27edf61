"""Ends the process by the signal that stopped it, after temporary files are removed."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP")


class _Stopped(BaseException):
    """Unwinds the stack. Its argument is the signal's number."""


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Let the body clean up on a signal, then die without waiting for the worker threads."""
    known = [getattr(signal, name) for name in _STOPPING if hasattr(signal, name)]
    # A signal that the parent ignores, as nohup does, stays ignored.
    numbers = [number for number in known if signal.getsignal(number) != signal.SIG_IGN]

    def stop(number: int, _frame: object) -> None:
        for other in numbers:  # A second signal must not cut the clean-up short.
            signal.signal(other, signal.SIG_IGN)
        raise _Stopped(number)

    try:
        for number in numbers:
            signal.signal(number, stop)
        yield
    except _Stopped as stopped:
        _die_by(stopped.args[0])
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def stop_for_closed_pipe() -> NoReturn:
    """End as quietly as any filter whose reader has gone."""
    if hasattr(signal, "SIGPIPE"):
        raise _Stopped(signal.SIGPIPE)
    raise SystemExit(1)


def _die_by(number: int) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # Reached if the signal is blocked, or this is a container's process 1.
