"""How a picture's rows lie in a PNG or a PDF file, once they are inflated."""

from typing import NamedTuple

from tdagzip.formats.pixels.picture import Picture

# A row is stored as its differences from a guess, and its *filter* says which guess.
NONE, LEFT, ABOVE, MEAN, PAETH = range(5)
BY_ROW = 2  # In the place of NONE or LEFT for a whole picture: each row starts with its own.

# An interlaced picture comes in seven passes. Each has a first column and row, and steps for both.
_ADAM7 = (
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
)


class Pass(NamedTuple):
    """Some of a picture's pixels, stored as a small picture of their own."""

    columns: range
    rows: range
    row_bytes: int  # Without a filter's byte.
    spare_bits: int  # At the end of each row.


class Layout(NamedTuple):
    """A picture's size and the way that it is stored."""

    width: int
    height: int
    channels: int
    depth: int  # The bits in a sample.
    palette: int
    filtering: int  # NONE, LEFT or BY_ROW.
    interlaced: int

    @property
    def picture(self) -> Picture:
        """As the model sees it, with at least a byte for each sample."""
        indexed = int(self.palette or self.depth < 8)
        return Picture(self.width, self.height, self.channels, (self.depth + 7) // 8, indexed)

    @property
    def is_valid(self) -> bool:
        return self.depth in (1, 2, 4, 8, 16) and self.picture.is_valid

    @property
    def passes(self) -> list[Pass]:
        """Those that have any pixels."""
        found = []
        for left, top, across, down in _ADAM7 if self.interlaced else [(0, 0, 1, 1)]:
            columns, rows = range(left, self.width, across), range(top, self.height, down)
            bits = len(columns) * self.channels * self.depth
            if columns and rows:
                found.append(Pass(columns, rows, (bits + 7) // 8, -bits % 8))
        return found

    @property
    def size(self) -> int:
        """The bytes of all the stored rows."""
        marked = self.filtering == BY_ROW
        return sum(len(one.rows) * (marked + one.row_bytes) for one in self.passes)

    @property
    def extras_size(self) -> int:
        """The bytes for what rows hold besides pixels: one for a filter, one for spare bits."""
        marked = self.filtering == BY_ROW
        return sum(len(one.rows) * (marked + bool(one.spare_bits)) for one in self.passes)
