"""Grows the table's hints into matches by comparing bytes, and decides which are worth a copy.

A copy costs a few bytes, and takes away context that the model, or a transform, could have used.
So a lone match must be long. But a new version of a file is a chain of matches between small
changes, and there a short one pays too. *Credit*, the bytes copied lately less the literals since,
tells the two apart.

A match runs on over scattered changed bytes, such as the addresses in a rebuilt program. Its
*score* is the count of bytes that agree, less a penalty for each that does not.
"""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple, Protocol

from tdagzip.encoder.far import alignment
from tdagzip.encoder.far.alignment import EXACT, Tolerance
from tdagzip.encoder.far.anchors import Table

# These are all scores.
_SHORTEST_ALONE = 1024
_SHORTEST_IN_BLOCK = 1 << 15  # The block's own model sees the source, and finds shorter ones.
_SHORTEST_IN_CHAIN = 192
_SHORTEST_IN_BINARY_PATCH = 24  # A model spends far more on such a byte than on one of text.
_SHORTEST_RESUMED = 20  # At the same distance as the copy before, which is free to state.

_MOST_CREDIT = 1 << 20
_CHANGES = (1, 4, 16, 64)  # After a copy, it is tried again past a change of these lengths.
_LONGEST_PAUSE = 1 << 14  # After hints that come to nothing, more and more are passed over.
# In a patch, the bytes past a change are also sought this near to where the copy left off.
_RADIUS, _PROBE = 4096, 8
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x1a]")
_BINARY_SAMPLE = 128

_TEXT_TOLERANCE = Tolerance(penalty=4, drop=32)
_BINARY_TOLERANCE = Tolerance(penalty=1, drop=10)
# Rows of one layout mostly agree even if they are unrelated. So a match with this many changes
# must show, on a sample, that they are easier to predict than its bytes, by this factor.
_MANY_CHANGES, _SAMPLE, _LEAST_EASE = 16, 1 << 14, 2
# Corrections are slow to code, so in the window they may take only this fraction of their match.
_WINDOW_FRACTION = 6

# The search is in Python, so it is rationed: one try for so many anchors, and so many saved up.
_ANCHORS_A_TRY, _ANCHORS_A_PATCH_TRY, _MOST_SAVED_TRIES = 4, 1, 1 << 13

_KEY = 24  # A key must fit between two changes.
_MOST_TABLE_BITS = 21  # 16 MiB.
_NEAR, _NEAREST = 1 << 20, 256


class Source(Protocol):
    """The frame so far. Positions below 0 are in the base."""

    @property
    def start(self) -> int:
        """The first position from 0 on that can still be read."""

    def piece_at(self, position: int, /) -> tuple[int, bytes]:
        """Some bytes that include the one at `position`, after the position of their first."""

    def read(self, position: int, count: int, /) -> bytes:
        """Bytes that lie all in the base or all in the frame."""


class Reach(NamedTuple):
    """Where a match may come from."""

    window: int
    base_size: int
    block_size: int


class Match(NamedTuple):
    """The bytes from `start` up to `end` are those `distance` before them, but for any changes."""

    start: int
    end: int
    distance: int


class _Try(NamedTuple):
    """A match that was grown from `place`, and has not been taken yet."""

    start: int
    end: int
    distance: int
    place: int
    score: int


class Finder:
    """Adds to `matches` and `changes` as it is shown the input. The caller takes from the front."""

    def __init__(self, source: Source, reach: Reach, spacing: int) -> None:
        self._source, self._reach = source, reach
        slots = (reach.window + reach.base_size) // spacing
        bits = min(max(slots - 1, 255).bit_length(), _MOST_TABLE_BITS)
        self._table = Table(bits, spacing, _KEY)
        self._near = min(max(reach.block_size, _NEAREST), _NEAR)
        self._last = Match(0, 0, 0)
        self._credit = _MOST_CREDIT if reach.base_size else 0
        self._pause = 0
        self._price = spacing * (_ANCHORS_A_PATCH_TRY if reach.base_size else _ANCHORS_A_TRY)
        self._paid_at = -self._price * _MOST_SAVED_TRIES  # No try is left before this position.
        self._exact_until = 0  # Before this, changes have proved dearer than literals.
        self._extend = alignment.extender()
        self._earliest = 0  # That the source can give.
        self._floor = self._end = self._block_start = 0  # These are of the present scan.
        self._is_packed = False
        self.matched = 0  # The length of all matches so far.
        self.matches: list[Match] = []
        self.changes = array("Q")  # As alignment.py has them.

    def learn_base(self, data: bytes, position: int) -> None:
        """Note a piece of the base."""
        self._table.note(data, position + self._reach.base_size, self._near, 0)

    def scan(self, data: bytes, position: int, floor: int, block_start: int | None) -> None:
        """Find the matches in `data`, which `source` has too. None starts before `floor`.

        `block_start` is about where the block will start that `data` goes into. It is None among
        packed data. There no repeat is left to the block's own model, and matches are exact and
        long, for unpacking needs the headers that others would take away.
        """
        shift, end = self._reach.base_size, position + len(data)  # The table counts from the base.
        self._is_packed = block_start is None
        near, block_start = (_NEAREST, end) if block_start is None else (self._near, block_start)
        hits = self._table.note(data, position + shift, near, shift)
        self._earliest = self._source.start
        self._floor, self._end, self._block_start = max(floor, self._earliest), end, block_start
        places, distances = hits[::2], hits[1::2]
        if self._last.distance and self._last.end + _CHANGES[-1] >= position:
            self._go_on(position)
        resume = position
        while True:
            hit = bisect_left(places, max(resume, self._last.end, self._paid_at) + shift)
            if hit == len(places):
                return
            place = places[hit] - shift
            in_chain = place - self._last.end < self._credit
            tried = {distances[hit], self._last.distance if in_chain else 0} - {0}
            best = max((self._grow(place, one) for one in sorted(tried)), key=self._gain)
            if self._take(best):
                self._follow()
            else:
                self._pause = min(2 * self._pause + 32, _LONGEST_PAUSE)
                # Its other anchors would only find it again.
                resume = max(best.end, place + (1 if in_chain else self._pause))

    def _gain(self, one: _Try) -> int:
        """How much higher the score is than it needs to be."""
        if one.start - self._last.end >= self._credit:
            is_near = one.start - one.distance >= self._block_start
            return one.score - (_SHORTEST_IN_BLOCK if is_near else _SHORTEST_ALONE)
        is_patch = one.start < one.distance and not self._is_packed
        if is_patch and one.score and self._is_binary(one.start):
            return one.score - _SHORTEST_IN_BINARY_PATCH
        is_resumed = one.distance == self._last.distance
        return one.score - (_SHORTEST_RESUMED if is_resumed else _SHORTEST_IN_CHAIN)

    def _is_binary(self, place: int) -> bool:
        sample = self._source.read(place, min(_BINARY_SAMPLE, self._end - place))
        return bool(_BINARY.search(sample))

    def _take(self, one: _Try, *, goes_on: bool = False) -> bool:
        """Add the match if it is worth a copy, as it is if it `goes_on` with the last."""
        if not one.score or (not goes_on and self._gain(one) < 0):
            return False
        start, end, distance, place, score = one
        if score < end - start:
            changes = array("Q")
            for done, pair, count in self._pairs(start, start - distance, end - start):
                changes.frombytes(alignment.find_changes(*pair, count, start + done))
            if len(changes) >= _MANY_CHANGES and not self._are_cheap(changes, start, end):
                self._exact_until = end
                return self._take(self._grow(place, distance))
            self.changes += changes
        self._add(Match(start, end, distance))
        return True

    def _are_cheap(self, changes: "array[int]", start: int, end: int) -> bool:
        count = min(end - start, _SAMPLE)
        first = (start + end - count) // 2
        own = changes[alignment.between(changes, first, first + count)].tobytes()
        forms = [alignment.pack_changes(own, first, replaces) for replaces in (False, True)]
        if not self._reach.base_size and _WINDOW_FRACTION * len(forms[0]) > count:
            return False
        plain = alignment.count_surprises(self._source.read(first, count))
        return _LEAST_EASE * min(map(alignment.count_surprises, forms)) <= plain

    def _add(self, match: Match) -> None:
        left = max(self._credit - (match.start - self._last.end), 0)
        self._credit = min(left + match.end - match.start, _MOST_CREDIT)
        self.matched += match.end - match.start
        if self.matches and self.matches[-1][1:] == (match.start, match.distance):
            match = match._replace(start=self.matches.pop().start)
        self.matches.append(match)
        self._last, self._pause = match, 0

    def _go_on(self, position: int) -> None:
        """Lengthen a match that may have stopped only because the input did."""
        if (place := max(self._last.end, self._floor)) <= position < self._end:
            self._take(self._grow(place, self._last.distance), goes_on=place == self._last.end)
        self._follow()

    def _follow(self) -> None:
        """Step over changes after which the source goes on nearby, as there may be no anchor."""
        while self._paid_at <= self._last.end and any(map(self._take, self._sequels())):
            pass

    def _sequels(self) -> Iterator[_Try]:
        _, stop, distance = self._last
        for place in (stop + n for n in _CHANGES if self._floor <= stop + n < self._end):
            tried = {distance, *self._nearby(place, distance)}
            yield max((self._grow(place, one) for one in sorted(tried)), key=self._gain)

    def _nearby(self, place: int, distance: int) -> Iterator[int]:
        """The nearest distance on each side of this one, at which the base has the next bytes."""
        if self._is_packed or place >= distance or place + _PROBE > self._end:
            return
        probe = self._source.read(place, _PROBE)
        start, piece = self._source.piece_at(place - distance)
        there = place - distance - start
        before = piece.rfind(probe, max(there - _RADIUS, 0), there + _PROBE)
        after = piece.find(probe, there, there + _RADIUS)
        yield from (place - start - found for found in (before, after) if found >= 0)

    def _grow(self, place: int, distance: int) -> _Try:
        """The bytes around `place` that score highest at `distance`."""
        saved_from = place - self._price * _MOST_SAVED_TRIES
        self._paid_at = max(self._paid_at, saved_from) + self._price
        source, end = place - distance, self._end
        if source < 0:
            lowest, end = -self._reach.base_size, min(end, distance)
        elif distance <= self._reach.window and source >= self._earliest:
            lowest = self._earliest
        else:
            return _Try(place, place, distance, place, 0)
        if self._is_packed or place < self._exact_until:
            tolerance = EXACT
        else:
            tolerance = _BINARY_TOLERANCE if self._is_binary(place) else _TEXT_TOLERANCE
        ahead, score = self._extent(place, source, end - place, tolerance)
        if not ahead:
            return _Try(place, place, distance, place, 0)
        earliest = max(self._floor, self._last.end)
        if tolerance != EXACT:
            earliest = max(earliest, self._exact_until)
        most_back = min(place - earliest, source - lowest)
        back, more = self._extent(place, source, most_back, tolerance, backwards=True)
        return _Try(place - back, place + ahead, distance, place, score + more)

    def _extent(
        self, one: int, other: int, most: int, tolerance: Tolerance, *, backwards: bool = False
    ) -> tuple[int, int]:
        """The best length up to `most`, from two positions on or back from them, and its score."""
        length = score = behind = 0
        for done, pair, count in self._pairs(one, other, most, backwards=backwards):
            best, gain, behind = self._extend(*pair, count, backwards, *tolerance, behind)
            if best:
                length, score = done + best, score + gain
            if behind > tolerance.drop:
                break
        return length, score

    def _pairs(
        self, one: int, other: int, most: int, *, backwards: bool = False
    ) -> Iterator[tuple[int, tuple[bytes, int, bytes, int], int]]:
        """Go through `most` bytes from two positions. Each step is the count that is done, a piece
        and a place in it for each position, and the count of bytes that both pieces have."""
        piece_at, done = self._source.piece_at, 0
        while done < most:
            step = -1 - done if backwards else done
            (start, ours), (their_start, theirs) = piece_at(one + step), piece_at(other + step)
            here, there = one + step - start, other + step - their_start
            left = min(here, there) + 1 if backwards else min(len(ours) - here, len(theirs) - there)
            yield done, (ours, here, theirs, there), min(left, most - done)
            done += left
