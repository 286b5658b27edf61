"""The numbers that make one `quick` model."""

from typing import NamedTuple

# Each number's name, least and most, in the order of a payload.
BOUNDS = (
    ("the table's bits", 4, 22),
    ("the parent's order", 0, 8),
    ("the child's order", 0, 8),
    ("the finder's order", 0, 8),
    ("the child's use of the match", 0, 1),
    ("the misses that end a match", 1, 16),
    ("the bits of the position", 0, 8),
    ("the parent's share", 0, 32767),
    ("the child's caution", 3, 255),
)


class QuickRecipe(NamedTuple):
    """An order is a count of the newest bytes."""

    table_bits: int = 18  # For children. Parents have a quarter as many places, the finder twice.
    parent_order: int = 1
    child_order: int = 4
    finder_order: int = 0  # With 0, nothing is matched.
    child_matches: int = 0  # 1 if the child's context holds the match's byte, as the parent's does.
    most_misses: int = 2  # So many in a row end a match.
    position_bits: int = 0  # Both contexts hold so many low bits of the position.
    parent_share: int = 4096  # Of the prediction, in 32768ths.
    caution: int = 5  # A new child moves 2 / caution of the way to its first symbol.

    def memory(self) -> int:
        """The bytes in the C twin's tables."""
        return (48 << self.table_bits) + (1 << 18)
