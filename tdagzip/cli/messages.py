"""What the command says on stderr: one line for each thing."""

import warnings
from contextlib import suppress

import click


def printable(text: str) -> str:
    """Escape what a terminal would obey or could not show, such as a newline in a file's name."""
    return "".join(char if char.isprintable() else _escape(char) for char in text)


def _escape(char: str) -> str:
    if "\udc80" <= char <= "\udcff":  # Python's stand-in for a byte that is not valid UTF-8.
        return f"\\x{ord(char) & 0xFF:02x}"
    return char.encode("unicode_escape").decode()


def report(text: str) -> None:
    """Write one line. A stderr that cannot take it is no reason to stop work."""
    with suppress(OSError):
        click.echo(f"tdagzip: {printable(text)}", err=True)


def show_warnings_plainly() -> None:
    """Show Python's warnings without the file, line and source that it adds."""
    warnings.showwarning = lambda message, *_, **__: report(f"warning: {message}")
