"""Chooses a block's reference: the earlier deflate streams whose contents resemble its own.

Only anchors of those contents are kept, and not the contents. A new stream's anchors vote for the
old ones that share them, and the winners are inflated again from the window or the base.
"""

import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from tdagzip.container.far import reference
from tdagzip.container.far.base import Base
from tdagzip.container.far.copies import Read
from tdagzip.container.far.reference import Opened, Opener, Range
from tdagzip.container.markers import Frame
from tdagzip.encoder.blocks import Reference
from tdagzip.encoder.budget import Budget
from tdagzip.encoder.far.anchors import Table
from tdagzip.encoder.far.matching import Matcher
from tdagzip.encoder.scout import Piece, Scout, pieces_in
from tdagzip.errors import CorruptError
from tdagzip.formats.deflate.inflating import ENDED, inflate

_STEP = 1 << 20
_TABLE_BITS = 20  # 8 MiB.
_PATCH_DENSITY = 2  # A patch repays this many times the anchors.
_LARGEST = 64 << 20  # Of a reference.
_MOST_STRETCHES = 1 << 17  # That are remembered.
_SHORT_STREAM = 1024
_MOST_DEPTH = 2  # Streams within a stream vote for it too, down to this depth.
# An old stretch is opened if its votes stand for so many bytes, and for this fraction of it.
_LEAST_SHARED, _LEAST_FRACTION = 256, 256
# A reference in the window makes its block wait for all the earlier ones when it is decoded, so it
# must hold this fraction of the block's contents.
_WINDOW_FRACTION = 8


class _Stretch(NamedTuple):
    """Some of the contents of an old stream."""

    place: int  # Among all that the table has been shown.
    ranges: tuple[Range, ...]
    span: Range
    is_picture: bool
    is_whole: bool  # It is all of its stream.

    @property
    def size(self) -> int:
        return self.span[1] - self.span[0]

    @property
    def is_in_base(self) -> bool:
        return self.ranges[0][0] < 0


class References:
    """Is shown each block's pieces in turn. The base's streams are indexed at the start."""

    def __init__(
        self, source: Matcher, block_size: int, window: int, base: Base | None, spacing: int
    ) -> None:
        self._source, self._frame = source, Frame(window, base.id if base else None)
        self._spacing = spacing // (_PATCH_DENSITY if base else 1)
        self._table, self._opener = Table(_TABLE_BITS, self._spacing), Opener()
        self._stretches: list[_Stretch] = []
        self._place, self._budget = 0, Budget()
        if base:
            scout = Scout(-base.id.size, block_size, _LARGEST)
            for position in range(-base.id.size, 0, _STEP):
                step = base.read(position, min(_STEP, -position))
                for piece in scout.scan(step, last=position + _STEP >= 0):
                    self._note(piece, base.read)

    def choose(self, pieces: list[Piece], data: bytes, offset: int) -> Reference | None:
        """The reference for the block of `data` at `offset`, if it is worth having one."""
        votes: Counter[int] = Counter()
        for piece in pieces:
            votes += self._note(piece, lambda at, count: data[at - offset : at - offset + count])
        chosen, room, shared = [], _LARGEST, 0
        for number, count in votes.most_common():
            stretch = self._stretches[number]
            least = max(_LEAST_SHARED, stretch.size // _LEAST_FRACTION)
            if stretch.is_in_base:
                least = min(least, stretch.size // 4)
            is_worth = count * self._spacing >= least
            if is_worth and stretch.size <= room and self._is_in_reach(stretch, offset):
                chosen.append(stretch)
                room, shared = room - stretch.size, shared + count * self._spacing
        del self._stretches[:-_MOST_STRETCHES]
        if _WINDOW_FRACTION * shared < sum(piece.unpacked for piece in pieces):
            chosen = [stretch for stretch in chosen if stretch.is_in_base]
        listed = reference.pack(_joined(chosen), self._frame)
        streams = reference.read(listed, self._frame, offset)
        try:
            text = self._opener.gather(streams, self._source.read, 2 * _LARGEST)
        except CorruptError:  # zlib refuses a few odd streams that our own inflater takes.
            return None
        return Reference(listed, text, any(one.is_picture for one in chosen)) if text else None

    def _note(self, piece: Piece, read: Read) -> Counter[int]:
        """Index a piece's contents, and return its votes by the numbers of stretches."""
        votes: Counter[int] = Counter()
        text, ends_stream = _contents(piece, read)
        if not text:
            return votes
        start = piece.skipped - len(piece.history or b"")
        span = start, start + len(text)
        self._stretches.append(
            _Stretch(
                self._place, piece.ranges, span, piece.history is None, ends_stream and not start
            )
        )
        first, ends = self._stretches[0].place, (0, 0, 0)
        for one in _with_inner(text, _MOST_DEPTH, self._budget):
            hits = self._table.note(one, self._place, 0, 0)
            self._place += len(one)
            before = 0
            for place, distance in zip(hits[::2], hits[1::2], strict=True):
                # A lone hit may be a common phrase. Two in step are a repeat, or a short stream's.
                if (distance == before or len(one) < _SHORT_STREAM) and place - distance >= first:
                    if not ends[0] <= place - distance < ends[1]:
                        ends = self._around(place - distance)
                    votes[ends[2]] += 1
                before = distance
        return votes

    def _around(self, place: int) -> tuple[int, int, int]:
        """The places between which a stretch lies, and its number."""
        after = bisect_right(self._stretches, place, key=lambda stretch: stretch.place)
        end = self._stretches[after].place if after < len(self._stretches) else sys.maxsize
        return self._stretches[after - 1].place, end, after - 1

    def _is_in_reach(self, stretch: _Stretch, offset: int) -> bool:
        start, end = stretch.ranges[0][0], stretch.ranges[-1][1]
        held = self._source.start and self._source.start + reference.LEAD
        return end <= 0 or max(offset - self._frame.window, held) <= start < end <= offset


def _contents(piece: Piece, read: Read) -> tuple[bytes, bool]:
    """What the piece's deflate blocks hold, after its history, and whether they end the stream."""
    if not piece.ranges or piece.unpacked > _LARGEST:
        return b"", False
    own = ((max(start, piece.start), end) for start, end in piece.ranges)
    packed = b"".join(read(start, end - start) for start, end in own)
    size = piece.unpacked
    found = inflate(packed, piece.bit, len(packed), piece.history or b"", size + 1, size, keep=True)
    return found.text, found.state == ENDED


def _with_inner(text: bytes, depth: int, budget: Budget) -> Iterator[bytes]:
    """`text`, and the contents of the streams in it, as far as those fit a reference."""
    yield text
    if not depth:
        return
    room = _LARGEST
    budget.earn(len(text))
    for piece in pieces_in(text, budget):
        if (room := room - piece.unpacked) < 0:
            return
        inner, _ = _contents(piece, lambda at, count: text[at : at + count])
        yield from _with_inner(inner, depth - 1, budget)


def _joined(stretches: list[_Stretch]) -> Iterator[Opened]:
    """One entry for each stream, in order. One that overlaps the stream before it is left out."""
    done = -sys.maxsize
    stretches = sorted(stretches, key=lambda one: (one.ranges[0][0], one.span))
    for start, group in groupby(stretches, key=lambda one: one.ranges[0][0]):
        spans: list[Range] = []
        ranges: tuple[Range, ...] = ()
        for stretch in group:
            (first, end), ranges = stretch.span, stretch.ranges
            if spans and first <= spans[-1][1]:
                first = spans.pop()[0]
            spans += [] if stretch.is_whole else [(first, end)]
        if start >= done:
            yield Opened(list(ranges), spans)
            done = ranges[-1][1]
