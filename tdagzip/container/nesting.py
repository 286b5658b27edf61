"""Tells a damaged file's own markers from those of a .tdz file that was stored inside it.

Compressed data does not shrink, so it lies in a payload as it is, with checks that pass. When the
header before it is lost, a search finds it, and decoding it would give bytes that the file never
held. It shows itself later: a marker turns up that continues the frame from before the damage, and
cannot continue what was found since.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from tdagzip.container.markers import BlockHeader
from tdagzip.container.placing import Placer
from tdagzip.container.scanner import End, Find, Start

# How far to read on before a find is believed, unless a block was larger. No level's is.
_LEAST_REACH = 64 << 20
_MOST_RUNS = 4096


@dataclass
class _Run:
    """Markers that follow one another with no gap."""

    start: int
    new_frame: bool = False  # It opens with a frame header, which no end mark came before.
    reached: int | None = 0  # The offset that its frame has come to, or None after an end mark.
    finds: list[Find] = field(default_factory=list)


class Sieve:
    """Holds back what a search has found, until it is known not to be inside a payload."""

    def __init__(self) -> None:
        self._placer = Placer()
        self._believed = _Run(0)
        self._doubted: deque[_Run] = deque()
        self._end = 0
        self._reach = _LEAST_REACH

    def add(self, find: Find) -> Iterator[Find]:
        """Take the next find, and yield those that are now believed, each with its offset."""
        for placed in self._placer.add(find):
            yield from self._sift(placed)

    def finish(self) -> Iterator[Find]:
        """Yield all that is held."""
        for placed in self._placer.finish():
            yield from self._sift(placed)
        for run in self._doubted:
            yield from run.finds

    def _sift(self, find: Find) -> Iterator[Find]:
        marker = find.marker
        if isinstance(marker, Start):
            if find.start != self._end:
                self._doubted.append(_Run(find.start, new_frame=True))
        else:
            offset = marker.total if isinstance(marker, End) else marker.offset
            # A stored file can end just where its payload does, and leave no gap.
            if find.start != self._end or (self._doubted and self._doubted[-1].reached != offset):
                self._drop_enclosed(offset)
                self._doubted.append(_Run(find.start))
        run = self._doubted[-1] if self._doubted else self._believed
        run.finds.append(find)
        self._end = find.end
        if isinstance(marker, BlockHeader):
            run.reached = marker.offset + marker.size
            self._reach = max(self._reach, marker.size)
        else:
            run.reached = 0 if isinstance(marker, Start) else None

        yield from self._release()
        while self._doubted and (
            find.start - self._doubted[0].start > self._reach or len(self._doubted) > _MOST_RUNS
        ):
            self._believed = self._doubted.popleft()
            yield from self._release()

    def _release(self) -> list[Find]:
        finds, self._believed.finds = self._believed.finds, []
        return finds

    def _drop_enclosed(self, offset: int) -> None:
        """Drop the runs since the last one that a marker at `offset` can continue."""
        for later, run in enumerate(reversed([self._believed, *self._doubted])):
            if run is self._believed:  # After its end mark, the next frame's start may be lost.
                continues = (run.reached or 0) < offset
            else:
                continues = not run.new_frame and run.reached is not None and run.reached <= offset
            if continues:
                for _ in range(later):
                    self._doubted.pop()
                return
