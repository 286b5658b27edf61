"""What the search finds, and the transform rewrites."""

from typing import NamedTuple


class Table(NamedTuple):
    """Rows of words, from the byte at `start`."""

    start: int
    rows: int
    lags: tuple[int, ...]  # For each column, how many words back to subtract, or 0 for none.

    @property
    def end(self) -> int:
        """The place after its last byte."""
        return self.start + 4 * self.rows * len(self.lags)
