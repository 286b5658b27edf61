"""Holds the time that goes to failed guesses to a fixed share of the input.

A signature is only a guess, and data can be full of false ones that are each slow to refute. So a
search pays for each failure out of what the bytes behind it have earned. If it is in debt, it skips
as many bytes as repay that, and then goes on: a bad stretch does not end the search.

Work is counted and not timed, so that the output is always the same. Its unit is about the time
that C takes to inflate a byte.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

GUESS = 4096  # The work of starting on a guess, however soon it fails.
STEP = 256  # Of one turn of a loop in Python, such as for a chunk.

WORK_A_BYTE = 8
FREE_WORK = 4096 * GUESS  # For short inputs, and for a run of bad luck at the start of long ones.
# A search may waste this fraction of what is left, and one guess this fraction of that, so that
# there is always some for the next.
_FRACTION = 4
_LEAST_SUPPOSED = 4 * STEP  # The work of measuring the simplest item.
_ORDINARY_GUESS = 32 * GUESS  # However little is left, a guess that has begun may take this much.

_Item = TypeVar("_Item")


class Budget:
    """The work that all the searches of `size` bytes, and of what those unpack to, may waste."""

    def __init__(self, size: int = 0) -> None:
        self.left = FREE_WORK
        self.earn(size)

    def earn(self, size: int) -> None:
        self.left += WORK_A_BYTE * size


class Search:
    """One pass over `size` bytes, which guesses at places in their order.

    With no `budget` to share, it has one of its own, and may go on beyond `size`.
    """

    def __init__(self, size: int = 0, budget: Budget | None = None) -> None:
        self._budget = budget or Budget(size)
        self._size = size
        # If the budget has run low, both the free work and the rate shrink in proportion.
        self._full = FREE_WORK + WORK_A_BYTE * size
        self._left = min(max(self._budget.left, GUESS), self._full)
        self._wasted = self._spent = 0
        self.floor = 0  # No guess may be made before this place.

    def beside(self) -> "Search":
        """Another pass over the same bytes, whose debts make this one skip nothing."""
        return Search(self._size, self._budget)

    def spend(self, work: int) -> None:
        """Count work on the guess in hand. It is waste only if that fails."""
        self._spent += work

    def most_work(self, size: int) -> int:
        """After how much work a guess with `size` bytes ahead of it should be given up."""
        most = (FREE_WORK + WORK_A_BYTE * size) * self._left // (self._full * _FRACTION)
        return max(most // _FRACTION, _ORDINARY_GUESS)

    def steps(self, items: Iterable[_Item], size: int) -> Iterator[_Item]:
        """Count a step for each of `items`, and give up at `most_work`."""
        for item in islice(items, self.most_work(size) // STEP):
            self._spent += STEP
            yield item

    def succeed(self) -> None:
        """End a guess that was right. That took longer than a failure does, so it pays for one."""
        self._waste(-GUESS)

    def suppose(self, size: int) -> None:
        """End a guess that an item has `size` bytes. Unproven, it is excused only so much work."""
        self._waste(max(_LEAST_SUPPOSED + self._spent - WORK_A_BYTE * size, 0))
        self.floor = max(self.floor, self._paid_at)

    def fail(self, place: int, work: int = 0) -> int:
        """End a wrong guess at `place`. Returns the first place at which the next may be made."""
        self.floor = max(self.floor, self.put_off(work))
        return max(place + 1, self.floor)

    def put_off(self, work: int) -> int:
        """End a guess that must be made again. Returns the place by which all waste is paid for."""
        self._waste(GUESS + self._spent + work)
        return self._paid_at

    @property
    def _paid_at(self) -> int:
        return (_FRACTION * self._wasted * self._full // self._left - FREE_WORK) // WORK_A_BYTE

    def _waste(self, work: int) -> None:
        self._budget.left -= work
        self._wasted, self._spent = self._wasted + work, 0
