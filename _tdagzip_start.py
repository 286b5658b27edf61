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

    main(*first)


def tdzcat() -> None:
    """`tdagzip -dc`."""
    tdagzip("-dc")
