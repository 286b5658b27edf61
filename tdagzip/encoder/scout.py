"""Goes ahead of the block cutter, to learn where packed data lies and how much it holds.

A block should hold about as much as its level asks for once it is unpacked. It should not end
inside an *indivisible* item, such as a picture. That format's `measure` gives the item's end, which
is beyond the data if that runs out first, and its unpacked size, or None for a false signature.

A *resumable* stream, such as deflate's, can be cut, but only between its own blocks, and the rest
can then be unpacked only with the bytes that came last. That format has `next_stream` and `walk`.
An indivisible format that holds such a stream says where, by `stream_in`.

At a *pause*, all the input so far goes out in blocks. The scout keeps its place, and gives up only
the piece that the pause falls in.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip.encoder.budget import Budget, Search
from tdagzip.encoder.settings import LONGEST_HEADER
from tdagzip.formats import FORMATS
from tdagzip.formats.deflate import MOST_INFLATION
from tdagzip.formats.transform import Transform

LARGEST_PICTURE = 320 << 20  # Unpacked.

_SCOUTED = [row for row in FORMATS if row.indivisible or row.resumable]
_PIECES_A_BLOCK, _LARGEST = 16, 4 << 20  # Of a stream's pieces, unpacked.
# A stream is followed while all so far have inflated to under this much, plus so many times the
# input. That bounds the time that a small input can take. Logs reach about 50 times.
_FREE_BYTES, _MOST_RATIO = 64 << 20, 128
# A block that resumes a stream must store its history. That is repaid by so many times as much.
_LEAST_RESUMED = 2
_COPIED_A_UNIT = 4  # Each look copies the waiting input, so many bytes for a unit of work.


class Piece(NamedTuple):
    """Packed bytes that must stay together. `history` is None for an indivisible item."""

    start: int
    end: int
    unpacked: int
    bit: int = 0
    history: bytes | None = None
    # Where its deflate stream lies, from the stream's start on, and how much that has given before.
    ranges: tuple[tuple[int, int], ...] = ()
    skipped: int = 0


class Scout:
    """Takes the input from `position` on. No piece that it finds is over `longest` bytes.

    If it shares a `budget`, the input has only those `longest` bytes.
    """

    def __init__(
        self, position: int, block_size: int, longest: int, budget: Budget | None = None
    ) -> None:
        self._piece_size, self._longest = min(block_size // _PIECES_A_BLOCK, _LARGEST), longest
        self._searches = {row: Search(longest if budget else 0, budget) for row in _SCOUTED}
        self._first = position  # The searches count their places from here.
        self._waiting: list[bytes] = []  # The input from `_start` up to `_end`.
        self._start = self._end = self._pause = position
        self._enough = 0  # How much must be waiting before it is worth another look.
        self._affordable = position  # From where a pause can pay for an earlier look than that.
        self._inside: tuple[Transform, int, bytes] | None = None  # A stream's bit and history.
        self._origin = self._skipped = 0  # Where that stream starts, and how much it has given.
        self._is_paused = False  # Whether it has given no piece since a pause.
        self._credit = _FREE_BYTES
        self._done = 0  # How far the look at the waiting input has come.

    @property
    def settled(self) -> int:
        """All pieces before this place have been found."""
        return max(self._start, self._pause)

    def scan(self, step: bytes, *, last: bool = False, pauses: bool = False) -> list[Piece]:
        """The pieces that `step` completes. If it is the `last`, or `pauses`, all is settled."""
        self._waiting.append(step)
        self._end += len(step)
        self._credit += _MOST_RATIO * len(step)
        is_due = self._end - self._start >= self._enough
        pieces = []
        if last or is_due or (pauses and self._end >= self._affordable):
            data, self._done = b"".join(self._waiting), 0
            pieces = [piece for piece in self._pieces(data, last) if piece.start >= self._pause]
            self._waiting, self._start = [data[self._done :]], self._start + self._done
            # Waiting for half as much again keeps the time linear, however long an item goes on.
            self._enough = min((len(data) - self._done) * 3 // 2, self._longest)
        if pauses:
            self._pause, self._is_paused = self._end, True
        return pieces

    def _pieces(self, data: bytes, last: bool) -> Iterator[Piece]:
        """Moves `_done` on through `data`, and stops where more input is needed."""
        places = dict.fromkeys(_SCOUTED, -1)  # Of the next of each format.
        while True:
            if self._inside:
                yield from self._stream(data)
                if self._inside and self._waits(self._inside[0], data, last):
                    return
                if self._inside:
                    self._fail(self._inside[0])
                self._inside = None
            for row, place in places.items():
                floor = max(self._done, self._first + self._searches[row].floor - self._start)
                if place < min(floor, len(data)):
                    places[row] = _next(row, data, floor)
            row = min(places, key=places.__getitem__)
            if places[row] == len(data) or self._credit <= 0:
                # A header near the end may not have come whole, so it is looked at again.
                self._done = max(self._done, len(data) - (0 if last else LONGEST_HEADER))
                return
            self._done = start = places[row]
            if row.resumable:
                self._inside, places[row] = (row, 0, b""), -1
                self._origin, self._skipped = self._start + start, 0
                continue
            end, unpacked = row.detector.measure(data, start, self._searches[row]) or (start, 0)
            fits = start < end <= start + self._longest
            if fits and end > len(data) and self._waits(row, data, last):
                return
            if fits and end <= len(data) and unpacked <= LARGEST_PICTURE:
                self._searches[row].suppose(end - start)
                inner = row.detector.stream_in(data, start) if row.holds_stream else ()
                ranges = tuple((self._start + first, self._start + last) for first, last in inner)
                yield self._piece(end, unpacked)._replace(ranges=ranges)
            else:
                self._fail(row)
                self._done += 1

    def _stream(self, data: bytes) -> Iterator[Piece]:
        """Follows a stream, and leaves `_inside` set only if `data` ends first."""
        while self._inside and self._credit > 0:
            row, bit, history = self._inside
            # What starts before a pause is lost, so that must reach only one block beyond it.
            behind = self._pause - self._start - self._done
            size = behind // MOST_INFLATION + 1 if behind > 0 else self._piece_size
            walk = row.detector.walk(data, self._done, bit, history, size)
            self._inside = (row, walk.bit, walk.history) if walk.goes_on else None
            if walk.is_chance:
                self._fail(row, walk.waste)
                return
            if walk.unpacked and 0 < walk.position - self._done <= self._longest:
                ranges = ((self._origin, self._start + walk.position + bool(walk.bit)),)
                piece = self._piece(walk.position, walk.unpacked)
                least = min(_LEAST_RESUMED * len(history), self._piece_size) * self._is_paused
                if behind <= 0 and walk.unpacked >= least:
                    self._is_paused = False
                    self._searches[row].succeed()
                    yield piece._replace(
                        bit=bit, history=history, ranges=ranges, skipped=self._skipped
                    )
            self._done, self._skipped = walk.position, self._skipped + walk.unpacked
            if walk.needs_more:
                self._searches[row].spend(walk.waste)
                return
            if walk.waste:
                self._fail(row, walk.waste)
        self._inside = None

    def _piece(self, end: int, unpacked: int) -> Piece:
        start, self._done = self._done, end
        self._credit -= unpacked
        return Piece(self._start + start, self._start + end, unpacked)

    def _waits(self, row: Transform, data: bytes, last: bool) -> bool:
        """Whether to wait for the rest of an item. If so, this look at it was in vain."""
        waiting = len(data) - self._done
        if last or waiting >= self._longest:
            return False
        self._affordable = self._first + self._searches[row].put_off(waiting // _COPIED_A_UNIT)
        return True

    def _fail(self, row: Transform, work: int = 0) -> None:
        self._searches[row].fail(self._start + self._done - self._first, work)


def holds_item(data: bytes) -> bool:
    """Whether some packed item seems to start in `data`."""
    return any(_next(row, data, 0) < len(data) for row in _SCOUTED)


def pieces_in(data: bytes, budget: Budget | None) -> list[Piece]:
    """Those of some data that is all at hand."""
    return Scout(0, _PIECES_A_BLOCK * _LARGEST, len(data), budget).scan(data, last=True)


def items_in(data: bytes, budget: Budget | None) -> tuple[list[int], list[int]]:
    """Where each picture and each whole stream starts, and where it ends."""
    starts: list[int] = []
    ends: list[int] = []
    for piece in pieces_in(data, budget):
        if piece.history and ends:
            ends.pop()
        else:
            starts.append(piece.start)
        # A stream's last byte may be only partly its own.
        ends.append(max([piece.end, *(end for _, end in piece.ranges)]))
    return starts, ends


def _next(row: Transform, data: bytes, start: int) -> int:
    """Where the next item of a format seems to start, or the length of `data`."""
    if row.resumable:
        place: int = row.detector.next_stream(data, start)
    else:
        place = row.next_item(data, start)
    return place if place >= 0 else len(data)
