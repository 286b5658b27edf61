"""What the search finds, and the transform rewrites."""

from typing import NamedTuple

INDEX_HEADER = 12  # Its version and encodings, the table's place, and the count of entries.


class Chain(NamedTuple):
    """The records from `start` up to `end`."""

    start: int
    end: int
    width: int  # Of a function's address, and of its length: 4 or 8 bytes.
    entries: int = 0  # Where the entries of its index start, or 0 if it has none.
