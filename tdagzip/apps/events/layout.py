"""What the user has said about a file of events."""

from collections.abc import Callable
from dataclasses import dataclass

Note = Callable[[str], object]  # Is told of each guess, and of what was left out.


@dataclass(frozen=True)
class EventLayout:
    """Where the events are in a file. What is None is detected."""

    unit: str = "lines"  # Or "words" or "characters". With `columns`, the unit is a row.
    columns: tuple[str, ...] = ()  # Names, or numbers from 1.
    time_columns: tuple[str, ...] = ()
    time_format: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    encoding: str | None = None
    history: bool = True  # Whether a file that looks like a shell's history is read as one.
