"""Starts the installed commands.

Python turns Ctrl-C into a traceback until a program says otherwise. This module is outside the
package so that it can say so before anything of ours is imported.
"""

import _signal  # type: ignore[import-not-found]  # `signal` itself takes milliseconds to load.

if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
    _signal.signal(_signal.SIGINT, _signal.SIG_DFL)


def tdagzip(*first: str) -> None:
    """`tdagzip`, with these arguments before the user's."""
    from tdagzip.cli import main

    try:
        main(*first)
    except SystemExit as end:
        if not end.code:
            _exit_at_once()
        raise


def _exit_at_once() -> None:
    """Exit with 0 and leave the objects to the system: freeing them takes milliseconds.

    Returns if Python's own exit has more to do: a thread to await, a profile or a fault to report.
    """
    import atexit
    import os
    import sys
    import threading

    if threading.active_count() > 1 or sys.getprofile() or sys.gettrace():
        return
    atexit._run_exitfuncs()
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except (AttributeError, OSError, ValueError):  # The stream is missing, full or closed.
        return
    os._exit(0)


def tdzcat() -> None:
    """`tdagzip -dc`."""
    tdagzip("-dc")
