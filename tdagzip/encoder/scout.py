"""Goes ahead of the block cutter, to learn where packed data lies and how much it holds.

A block should hold about as much as its level asks for once it is unpacked. It should not end
inside an *indivisible* item, such as a picture. That format's `measure` gives the item's end, which
is beyond the data if that runs out first, and its unpacked size, or None for a false signature.

A *resumable* stream, such as deflate's, can be cut, but only between its own blocks, and the rest
can then be unpacked only with the bytes that came last. That format has `next_stream` and `walk`.
An indivisible format that holds such a stream says where, by `stream_in`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip.formats import FORMATS
from tdagzip.formats.transform import Transform

LARGEST_PICTURE = 320 << 20  # Unpacked.

_SCOUTED = [row for row in FORMATS if row.indivisible or row.resumable]
_PIECES_A_BLOCK, _LARGEST = 16, 4 << 20  # Of a stream's pieces, unpacked.
LONGEST_HEADER = 1024  # One that starts this near the end of what has come is looked at again.
# A stream is followed while all so far have inflated to under this much, plus so many times the
# input. That bounds the time that a small input can take. Logs reach about 50 times.
_FREE_BYTES, _MOST_RATIO = 64 << 20, 128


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
    """Takes the input from `position` on. No piece that it finds is over `longest` bytes."""

    def __init__(self, position: int, block_size: int, longest: int) -> None:
        self.settled = position  # All pieces before this have been found.
        self._piece_size, self._longest = min(block_size // _PIECES_A_BLOCK, _LARGEST), longest
        self._waiting: list[bytes] = []  # The input from `settled` on.
        self._enough = 0  # How much must be waiting before it is worth another look.
        self._inside: tuple[Transform, int, bytes] | None = None  # A stream's bit and history.
        self._origin = self._skipped = 0  # Where that stream starts, and how much it has given.
        self._credit = _FREE_BYTES
        self._done = 0  # How far the look at the waiting input has come.

    def scan(self, step: bytes, *, last: bool = False) -> list[Piece]:
        """The pieces that `step` completes. If it is the `last` for now, all is then settled."""
        self._waiting.append(step)
        self._credit += _MOST_RATIO * len(step)
        if not last and sum(map(len, self._waiting)) < self._enough:
            return []
        data = b"".join(self._waiting)
        self._done = 0
        pieces = list(self._pieces(data, last))
        self._waiting, self.settled = [data[self._done :]], self.settled + self._done
        # Waiting for half as much again keeps the time linear, however long an item goes on.
        self._enough = min((len(data) - self._done) * 3 // 2, self._longest)
        return pieces

    def _pieces(self, data: bytes, last: bool) -> Iterator[Piece]:
        """Moves `_done` on through `data`, and stops where more input is needed."""
        places = dict.fromkeys(_SCOUTED, -1)  # Of the next of each format.
        while True:
            if self._inside:
                yield from self._stream(data)
                if self._inside and self._may_wait(data, last):
                    return
                self._inside = None
            for row, place in places.items():
                if place < self._done:
                    places[row] = _next(row, data, self._done)
            row = min(places, key=places.__getitem__)
            if places[row] == len(data):
                self._done = max(self._done, len(data) - (0 if last else LONGEST_HEADER))
                return
            self._done = start = places[row]
            if row.resumable:
                self._inside, places[row] = (row, 0, b""), -1
                self._origin, self._skipped = self.settled + start, 0
                continue
            end, unpacked = row.detector.measure(data, start) or (start, 0)
            if end > len(data) and self._may_wait(data, last):
                return
            fits = start < end <= min(len(data), start + self._longest)
            if fits and unpacked <= LARGEST_PICTURE and self._credit > 0:
                inner = row.detector.stream_in(data, start) if row.holds_stream else ()
                ranges = tuple((self.settled + first, self.settled + last) for first, last in inner)
                yield self._piece(end, unpacked)._replace(ranges=ranges)
            else:
                self._done += 1

    def _stream(self, data: bytes) -> Iterator[Piece]:
        """Follows a stream, and leaves `_inside` set only if `data` ends first."""
        while self._inside and self._credit > 0:
            row, bit, history = self._inside
            walk = row.detector.walk(data, self._done, bit, history, self._piece_size)
            self._inside = (row, walk.bit, walk.history) if walk.goes_on else None
            if walk.unpacked and 0 < walk.position - self._done <= self._longest:
                ranges = ((self._origin, self.settled + walk.position + bool(walk.bit)),)
                yield self._piece(walk.position, walk.unpacked)._replace(
                    bit=bit, history=history, ranges=ranges, skipped=self._skipped
                )
            self._done, self._skipped = walk.position, self._skipped + walk.unpacked
            if walk.needs_more:
                return
        self._inside = None

    def _piece(self, end: int, unpacked: int) -> Piece:
        start, self._done = self._done, end
        self._credit -= unpacked
        return Piece(self.settled + start, self.settled + end, unpacked)

    def _may_wait(self, data: bytes, last: bool) -> bool:
        return not last and len(data) - self._done < self._longest


def holds_item(data: bytes) -> bool:
    """Whether some packed item seems to start in `data`."""
    return any(_next(row, data, 0) < len(data) for row in _SCOUTED)


def items_in(data: bytes) -> tuple[list[int], list[int]]:
    """Where each picture and each whole stream starts, and where it ends."""
    starts: list[int] = []
    ends: list[int] = []
    for piece in Scout(0, _PIECES_A_BLOCK * _LARGEST, len(data)).scan(data, last=True):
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
