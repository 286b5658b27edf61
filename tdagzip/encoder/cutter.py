"""Cuts a stream into blocks that each give a worker about the same *load*.

The load is the bytes that a model must code. A plain byte counts as one, a byte that a far repeat
copies as none, and a piece of packed data as all that it unpacks to.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from tdagzip.container.markers import Frame
from tdagzip.encoder.blocks import Cut
from tdagzip.encoder.pending import Pending
from tdagzip.encoder.settings import LONGEST_HEADER, Resume

if TYPE_CHECKING:
    from tdagzip.container.far.base import Base
    from tdagzip.container.far.copies import Copy
    from tdagzip.encoder.far.matching import Matcher
    from tdagzip.encoder.far.references import References
    from tdagzip.encoder.scout import Piece, Scout

# Halving a remainder under this fraction of a block would cost ratio, and save next to no time.
TINY_FRACTION = 16
# A decoder holds a whole block until its checksum has passed, so copies may fill one only so far.
LONGEST_SPAN = 64 << 20
_LONGEST_STEP, _SHORTEST_STEP = 1 << 20, 4096
_SHORTEST_SCOUTED = 1 << 18  # Less input is one block, whatever it unpacks to.
_SLIGHT_GAP = 64  # Copies may leave so many bytes of a stream, which is less than opening it costs.


class Cutting(NamedTuple):
    """How to cut."""

    block_size: int
    window: int = 0
    base: Base | None = None
    spacing: int = 0  # Of the anchors by which far repeats are found.
    longest_piece: int = 0  # Of packed data that is kept together, or 0 if none is unpacked.
    opens: bool = True  # Whether packed data may be coded against a reference.


class Cutter:
    """Gives out blocks in pairs of equal load, so that two threads finish together.

    Only an input that fits one block, or a tiny remainder, goes out alone. `room` says how much of
    the window may be in memory.
    """

    def __init__(self, cutting: Cutting, room: Callable[[int], int]) -> None:
        self._cutting, self._room = cutting, room
        self._whole_limit = cutting.block_size  # The greatest remainder that is not halved.
        self._longest = max(cutting.block_size, LONGEST_SPAN)
        self._looks_back = bool(cutting.window or cutting.base)
        shortest = _SHORTEST_STEP if self._looks_back else 1
        self._pending = Pending(max(min(cutting.block_size, _LONGEST_STEP), shortest))
        # Each starts only once the input is long enough to need it.
        self._matcher: Matcher | None = None
        self._scout: Scout | None = None
        self._references: References | None = None
        self._pieces: deque[Piece] = deque()
        self._growth = 0  # How much the pieces add to the load.
        self._needs_window = True

    @property
    def frame(self) -> Frame:
        """What the frame's header must say. It is settled once a block has gone out."""
        base = self._cutting.base
        return Frame(self._cutting.window if self._needs_window else 0, base.id if base else None)

    def feed(self, data: memoryview) -> Iterator[Cut]:
        """Take more of the stream, and yield the blocks that it completes."""
        size = self._cutting.block_size
        for step in self._pending.feed(data):
            self._look_at(step)
            while self._is_full() and (first := self._release(size)):
                self._whole_limit = size // TINY_FRACTION
                yield first
                del first
                yield from filter(None, [self._release(size)])

    def flush(self, *, last: bool) -> Iterator[Cut]:
        """Yield all that is held. If this is not the `last` time, later blocks may copy from it."""
        self._look_at(self._pending.end_step(), last=last, pauses=not last)
        if last and not self._matcher:
            self._needs_window = False
        elif last and self._matcher and not self._pieces:  # They may need it for references.
            self._matcher.end()
        load = self._load
        if load > self._whole_limit:
            load = (load + 1) // 2
        while cut := self._release(min(max(load, 1), self._cutting.block_size)):
            load = self._cutting.block_size
            yield cut
            del cut
        if last and self._matcher:
            self._matcher.end()

    @property
    def _load(self) -> int:
        return len(self._pending) + self._growth - (self._matcher.copied if self._matcher else 0)

    @property
    def _is_packed(self) -> bool:
        return self._growth > len(self._pending)

    def _is_full(self) -> bool:
        """Whether a pair of blocks can be cut. What the scout is still waiting on cannot."""
        unsettled = self._pending.end - self._settled
        return (
            self._load - unsettled >= 2 * self._cutting.block_size
            or len(self._pending) - unsettled >= 2 * self._longest
            or bool(self._matcher and self._matcher.filled_at(2) <= self._settled)
        )

    @property
    def _settled(self) -> int:
        return self._scout.settled if self._scout else self._pending.end

    def _look_at(self, step: bytes, *, last: bool = False, pauses: bool = False) -> None:
        """Show the newest step to the scout and the matcher, or start them on all that is held."""
        if sys.is_finalizing():  # Python can import nothing now, so blocks are only stored.
            self._scout = None
            return
        cutting, pending = self._cutting, self._pending
        if self._matcher and step:
            floor = self._pieces[-1].end if self._pieces else 0
            self._matcher.scan(step, floor, packed=self._is_packed)
        # A stream that starts before a pause can be resumed only if it was followed from there.
        shortest = 1 if cutting.base or pauses else _SHORTEST_SCOUTED
        if self._scout:
            self._keep(self._scout.scan(step, last=last, pauses=pauses))
        elif cutting.longest_piece and len(pending) >= shortest:
            from tdagzip.encoder.scout import Scout

            self._scout = Scout(pending.start, cutting.block_size, cutting.longest_piece)
            self._keep(self._scout.scan(b"".join(pending.steps), last=last, pauses=pauses))

        # An input that turns out to be one block has no far repeats, so that search waits.
        is_one_block = not pauses and self._load <= cutting.block_size and not cutting.base
        if self._looks_back and pending and not self._matcher and not is_one_block:
            from tdagzip.encoder.far.matching import Matcher

            self._matcher = Matcher(*cutting[:4], self._room)
            for held in pending.steps:
                self._matcher.scan(held, 0, packed=self._is_packed)
            pieces, self._pieces, self._growth = self._pieces, deque(), 0
            self._keep(pieces)

    def _keep(self, pieces: Iterable[Piece]) -> None:
        """A copy inside a piece would spoil it, so one of the two must go.

        What is left of a deflate stream is noise, while a reference finds the same repeats in it.
        """
        for piece in pieces:
            least = (piece.end - piece.start + 1) // 2
            if piece.ranges and self._cutting.opens:
                least = max(least, piece.end - piece.start - _SLIGHT_GAP)
            if not (self._matcher and self._matcher.wins(piece.start, piece.end, least)):
                self._pieces.append(piece)
                self._growth += piece.unpacked - (piece.end - piece.start)

    def _release(self, load: int) -> Cut | None:
        """The next block, with about this load, unless nothing is settled."""
        offset, end = self._pending.start, self._end_for(load)
        if end == offset:
            return None
        pieces = []
        while self._pieces and self._pieces[0].start < end:
            pieces.append(piece := self._pieces.popleft())
            self._growth -= piece.unpacked - (piece.end - piece.start)
        data = self._pending.take(end - offset)
        cut, copies = self._matcher.cut(data) if self._matcher else (Cut.whole(b"".join(data)), [])
        resumes = tuple(resumes_among(pieces, copies, offset))
        if pieces and pieces[-1].end == end and self._pending:
            cut = cut._replace(following=self._pending.steps[0][:1])
        if self._matcher and self._cutting.opens and any(piece.ranges for piece in pieces):
            from tdagzip.encoder.far.references import References

            self._references = self._references or References(self._matcher, *self._cutting[:4])
            held = b"".join([*data, cut.following])
            cut = cut._replace(reference=self._references.choose(pieces, held, offset))
        return cut._replace(resumes=resumes, unpacked=sum(piece.unpacked for piece in pieces))

    def _end_for(self, load: int) -> int:
        """Where the next block should end: never inside a piece, and if possible between items."""
        offset = position = self._pending.start
        limit, left, item_start = min(self._settled, offset + self._longest), load, None
        matches = self._matcher.matches if self._matcher else []
        limit = min(limit, self._matcher.filled_at(1)) if self._matcher else limit
        spans = [*((*match[:2], 0, None) for match in matches), *self._spans_of_pieces()]
        for start, end, weight, history in sorted(spans, key=lambda span: span[0]):
            if start >= limit or start - position > left:
                break
            left -= start - position
            if weight and not history:
                item_start = start if 2 * left <= load else None
            # A piece goes to whichever block has room for more than half of it.
            if weight and start > offset and (weight > 2 * left or end > limit):
                return item_start or start
            position, left = end, max(left - weight, 0)
        return min(position + left, limit)

    def _spans_of_pieces(self) -> Iterator[tuple[int, int, int, bytes | None]]:
        return ((one.start, one.end, max(one.unpacked, 1), one.history) for one in self._pieces)


def resumes_among(pieces: list[Piece], copies: list[Copy], offset: int) -> Iterator[Resume]:
    """The places among a block's literals where a stream goes on that they do not lead up to."""
    removed, whole_from, before, later = offset, offset, None, deque(copies)
    for piece in pieces:
        while later and later[0].start < piece.start:
            removed, whole_from = removed + later[0].length, later.popleft().end
        if piece.history:
            is_led_up_to = piece.start == before
        else:
            is_led_up_to = piece.history is None or piece.start - whole_from >= LONGEST_HEADER
        if not is_led_up_to:
            yield Resume(piece.start - removed, piece.bit, piece.history or b"")
        before = piece.end
