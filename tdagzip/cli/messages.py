"""What the command says on stderr: one line for each thing."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click

QUIET, NORMAL, VERBOSE = range(3)

verbosity = NORMAL
bar_is_showing = False
_held: list[str] | None = None


def printable(text: str) -> str:
    """Escape what a terminal would obey or could not show, such as a newline in a file's name."""
    return "".join(char if char.isprintable() else _escape(char) for char in text)


def _escape(char: str) -> str:
    if "\udc80" <= char <= "\udcff":  # Python's stand-in for a byte that is not valid UTF-8.
        return f"\\x{ord(char) & 0xFF:02x}"
    return char.encode("unicode_escape").decode()


def report(text: str, level: int = QUIET) -> None:
    """Write one line, if the verbosity is at least `level`.

    A stderr that cannot take it is no reason to stop work.
    """
    if verbosity >= level and _held is not None:
        _held.append(text)
    elif verbosity >= level:
        with suppress(OSError):
            erase_bar()
            click.echo(f"tdagzip: {printable(text)}", err=True)


def warn(text: str) -> None:
    """Report something that is not a failure, unless -q was given."""
    report(text, NORMAL)


def fail(text: str) -> NoReturn:
    """End the command with one line."""
    report(text)
    raise SystemExit(1)


@contextmanager
def holding() -> Iterator[list[str]]:
    """Gather what the body would report, for the caller to report later."""
    global _held
    _held = []
    try:
        yield _held
    finally:
        _held = None


def erase_bar() -> None:
    """Clear the line that a progress bar is on."""
    if bar_is_showing:
        os.write(2, b"\r\x1b[K")


def show_warnings_plainly() -> None:
    """Show Python's warnings without the file, line and source that it adds."""
    warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")


@contextmanager
def warnings_about(name: str) -> Iterator[None]:
    """Name a file in Python's warnings, and show them though an earlier file had the same."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(f"{name}: warning: {message}")
        yield
