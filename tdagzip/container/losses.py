"""The ranges of the original that a damaged stream lacks."""

from bisect import bisect_left
from operator import attrgetter
from typing import NamedTuple


class LostRange(NamedTuple):
    """Original bytes from `start` up to, and not including, `end`.

    `end` is None where a frame's end mark is missing, or a linked frame has several gaps, so that
    any number may be lost, or none. Later offsets then count that as none.
    """

    start: int
    end: int | None

    @property
    def size(self) -> int:
        """How many bytes are known to be lost."""
        return 0 if self.end is None else self.end - self.start


class Losses:
    """Takes note of which bytes have been saved. All others before `length` are lost."""

    def __init__(self) -> None:
        self.ranges: list[LostRange] = []  # In order. Those of known size do not touch.
        self.length = 0

    def reach(self, end: int) -> None:
        """Learn that the original has `end` bytes or more."""
        if end > self.length:
            joins = self.ranges and self.ranges[-1].end == self.length
            self.ranges.append(LostRange(self.ranges.pop().start if joins else self.length, end))
            self.length = end

    def break_off(self) -> None:
        """Learn that an unknown number of bytes follow."""
        self.ranges.append(LostRange(self.length, None))

    def save(self, start: int, end: int) -> list[tuple[int, int]]:
        """Strike a range from the losses, and return those parts of it that were among them."""
        self.reach(end)
        last = first = bisect_left(self.ranges, end, key=attrgetter("start"))
        while first and self.ranges[first - 1].start + self.ranges[first - 1].size > start:
            first -= 1
        saved, left = [], []
        for lost in self.ranges[first:last]:
            if lost.end is None:
                left.append(lost)
                continue
            saved.append((max(start, lost.start), min(end, lost.end)))
            sides = LostRange(lost.start, start), LostRange(end, lost.end)
            left += [side for side in sides if side.size > 0]
        self.ranges[first:last] = left
        return saved
