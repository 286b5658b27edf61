"""Cuts a stream into blocks, at places that do not depend on how it arrives."""

import io
import sys
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from tdagzip.format.markers import Frame

if TYPE_CHECKING:
    from tdagzip.format.far.base import Base
    from tdagzip.format.far.blocks import FarCut
    from tdagzip.format.far.matching import Matcher

# Halving a remainder under this fraction of a block would cost ratio, and save next to no time.
TINY_FRACTION = 16
# A decoder holds a whole block until its checksum has passed, so copies may fill one only so far.
LONGEST_SPAN = 64 << 20
_LONGEST_STEP, _SHORTEST_STEP = 1 << 20, 4096
_RSYNC_SPACING = 256


class Cutting(NamedTuple):
    """How to cut."""

    block_size: int
    window: int = 0
    base: "Base | None" = None
    spacing: int = 0  # Of the anchors by which far repeats are found.
    by_content: bool = False


class Cutter:
    """Gives out blocks in pairs with equally many literals, so that two threads finish together.

    Only an input that fits one block, or a tiny remainder, goes out alone. A block is its bytes, or
    a FarCut if far repeats were sought in it. `room` says how much of the window may be in memory.
    """

    def __init__(self, cutting: Cutting, room: Callable[[int], int]) -> None:
        self._cutting, self._room = cutting, room
        self._whole_limit = cutting.block_size  # The longest remainder that is not halved.
        # Far repeats are sought a step at a time, wherever the pieces of the input happen to end.
        self._step_size = min(cutting.block_size, _LONGEST_STEP)
        if cutting.window or cutting.base:
            self._step_size = max(self._step_size, _SHORTEST_STEP)
        self._arriving = io.BytesIO()  # It gives its buffer away, which spares a copy.
        self._steps: deque[bytes] = deque()
        self._held = 0
        self._matcher: Matcher | None = None
        self._needs_window = bool(cutting.window)

    @property
    def frame(self) -> Frame:
        """What the frame's header must say. It is settled once a block has gone out."""
        base = self._cutting.base
        return Frame(self._cutting.window if self._needs_window else 0, base.id if base else None)

    def feed(self, data: memoryview) -> Iterator["bytes | FarCut"]:
        """Take more of the stream, and yield the blocks that it completes."""
        size = self._cutting.block_size
        while data:
            data = data[self._arriving.write(data[: self._step_size - self._arriving.tell()]) :]
            if self._arriving.tell() < self._step_size:
                return
            self._end_step(may_be_all=True)
            if self._cutting.by_content:
                yield from self._cut_by_content()
            while self._literals >= 2 * size or self._held >= 2 * max(size, LONGEST_SPAN):
                self._whole_limit = size // TINY_FRACTION
                yield self._release(size)
                yield self._release(size)

    def flush(self, *, last: bool) -> Iterator["bytes | FarCut"]:
        """Yield all that is held. If this is not the `last` time, later blocks may copy from it."""
        self._end_step(may_be_all=last)
        if last and self._matcher is None:
            self._needs_window = False
        if self._cutting.by_content:
            yield from self._cut_by_content()
        literals = self._literals
        if literals > self._whole_limit and not self._cutting.by_content:
            literals = (literals + 1) // 2
        if last and self._matcher:
            self._matcher.end()
        while self._held:
            yield self._release(min(max(literals, 1), self._cutting.block_size))

    @property
    def _literals(self) -> int:
        return self._held - (self._matcher.copied if self._matcher else 0)

    def _end_step(self, *, may_be_all: bool) -> None:
        """An input that turns out to be one block has no far repeats, so the search waits."""
        if step := self._arriving.getvalue():
            self._steps.append(step)
            self._held += len(step)
            self._arriving = io.BytesIO()
            if self._matcher:
                self._matcher.scan(step)
        cutting = self._cutting
        is_one_block = may_be_all and self._held <= cutting.block_size and not cutting.base
        # When Python is ending, it can import nothing.
        if (
            self._matcher
            or not (cutting.window or cutting.base)
            or is_one_block
            or sys.is_finalizing()
        ):
            return
        if self._steps:
            from tdagzip.format.far.matching import Matcher

            self._matcher = Matcher(*cutting[:4], self._room)
            for step in self._steps:
                self._matcher.scan(step)

    def _cut_by_content(self) -> Iterator[bytes]:
        """Cut at the anchor whose hash is least. After an insertion, that is soon the same one."""
        size = self._cutting.block_size
        while self._held > size:
            from tdagzip.planning.far import anchors

            data = b"".join(self._take(size))
            places, hashes = anchors.find(data[size // 4 :], _RSYNC_SPACING)
            _, place = min(zip(hashes, places, strict=True), default=(0, None))
            cut = size if place is None else max(size // 4 + place, 1)
            self._steps.appendleft(data[cut:])
            self._held += size - cut
            yield data[:cut]

    def _release(self, literals: int) -> "bytes | FarCut":
        if self._matcher is None:
            return b"".join(self._take(min(literals, self._held)))
        longest = max(self._cutting.block_size, LONGEST_SPAN)
        size = min(self._matcher.span_of(literals), self._held, longest)
        return self._matcher.cut(self._take(size))

    def _take(self, size: int) -> list[bytes]:
        pieces = []
        self._held -= size
        while size:
            piece = self._steps.popleft()
            if len(piece) > size:
                self._steps.appendleft(piece[size:])
            pieces.append(piece[:size])
            size -= len(pieces[-1])
        return pieces
