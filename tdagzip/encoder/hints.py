"""What a caller's buffer says about the numbers in it."""

from math import prod
from typing import NamedTuple

# By the letter that the struct module gives each, with the count of numbers in an item.
_FAMILIES = (
    dict.fromkeys("hilqn", ("int", 1))
    | dict.fromkeys("HILQN", ("uint", 1))
    | dict.fromkeys("efd", ("float", 1))
    | dict.fromkeys(["Zf", "Zd"], ("float", 2))
)


class Hint(NamedTuple):
    """It guides the search for a form. A wrong one costs size, but never bytes.

    The byte order is left to the search, which tells it easily: Zarr does not pass it on.
    """

    type: str
    width: int
    lags: tuple[int, ...]  # The counts of numbers in the array's last one, two and three axes.


def hint_of(view: memoryview) -> Hint | None:
    """The hint for a buffer of 16, 32 or 64-bit numbers. Other buffers have none."""
    family, parts = _FAMILIES.get(view.format.lstrip("@=<>!"), ("", 1))
    width = view.itemsize // parts
    if not family or width not in (2, 4, 8):
        return None
    axes = [length for length in (*(view.shape or ()), parts) if length > 1][1:][-3:]
    lags = tuple(prod(axes[first:]) for first in reversed(range(len(axes))))
    return Hint(f"{family}{8 * width}", width, lags)
