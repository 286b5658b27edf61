"""Grows the table's hints into matches by comparing bytes, and decides which are worth a copy.

A copy costs a few bytes, and takes away context that the model, or a transform, could have used.
So a lone match must be long. But a new version of a file is a chain of matches between small
changes, and there a short one pays too. *Credit*, the bytes copied lately less the literals since,
tells the two apart.
"""

from bisect import bisect_left
from typing import NamedTuple, Protocol

from tdagzip import _native
from tdagzip.encoder.far.anchors import Table

_SHORTEST_ALONE = 1024
_SHORTEST_IN_BLOCK = 1 << 15  # The block's own model sees the source, and finds shorter ones.
_SHORTEST_IN_CHAIN = 192
_SHORTEST_RESUMED = 32  # At the same distance as the copy before, which is free to state.
_MOST_CREDIT = 1 << 20
_CHANGES = (1, 4, 16, 64)  # After a copy, it is tried again past a change of these lengths.
_LONGEST_PAUSE = 1 << 14  # After hints that come to nothing, more and more are passed over.

_MOST_TABLE_BITS = 21  # 16 MiB.
_NEAR, _NEAREST = 1 << 20, 256


class Source(Protocol):
    """The frame so far. Positions below 0 are in the base."""

    @property
    def start(self) -> int:
        """The first position from 0 on that can still be read."""

    def piece_at(self, position: int, /) -> tuple[int, bytes]:
        """Some bytes that include the one at `position`, after the position of their first."""


class Reach(NamedTuple):
    """Where a match may come from."""

    window: int
    base_size: int
    block_size: int


class Match(NamedTuple):
    """The bytes from `start` up to `end` are those `distance` before them."""

    start: int
    end: int
    distance: int


class Finder:
    """Adds to `matches` as it is shown the input. The caller takes them off the front."""

    def __init__(self, source: Source, reach: Reach, spacing: int) -> None:
        self._source, self._reach = source, reach
        slots = (reach.window + reach.base_size) // spacing
        self._table = Table(min(max(slots - 1, 255).bit_length(), _MOST_TABLE_BITS), spacing)
        self._near = min(max(reach.block_size, _NEAREST), _NEAR)
        self._last = Match(0, 0, 0)
        self._credit = _MOST_CREDIT if reach.base_size else 0
        self._pause = 0
        self._agree = _native.core.agreement if _native.in_use() else agreement
        self._earliest = 0  # That the source can give.
        self.matched = 0  # The length of all matches so far.
        self.matches: list[Match] = []

    def learn_base(self, data: bytes, position: int) -> None:
        """Note a piece of the base."""
        self._table.note(data, position + self._reach.base_size, self._near, 0)

    def scan(self, data: bytes, position: int, floor: int, block_start: int | None) -> None:
        """Find the matches in `data`, which `source` has too. None starts before `floor`.

        `block_start` is about where the block will start that `data` goes into. If it is None,
        no repeat is left to the block's own model.
        """
        shift, end = self._reach.base_size, position + len(data)  # The table counts from the base.
        near, block_start = (_NEAREST, end) if block_start is None else (self._near, block_start)
        hits = self._table.note(data, position + shift, near, shift)
        self._earliest = self._source.start
        places, distances = hits[::2], hits[1::2]
        if self._last.distance and self._last.end == position:
            self._go_on(position, end)
        resume = position
        while (hit := bisect_left(places, max(resume, self._last.end) + shift)) < len(places):
            place, earliest = places[hit] - shift, max(floor, self._last.end)
            in_chain = place - self._last.end < self._credit
            tried = {distances[hit], self._last.distance if in_chain else 0} - {0}
            grown = (self._grow(place, distance, earliest, end) for distance in sorted(tried))
            match = max(grown, key=lambda match: self._gain(match, block_start))
            if self._gain(match, block_start) >= 0:
                self._add(match)
                self._follow(end)
            else:
                self._pause = min(2 * self._pause + 32, _LONGEST_PAUSE)
                # Its other anchors would only find it again.
                resume = max(match.end, place + (1 if in_chain else self._pause))

    def _gain(self, match: Match, block_start: int) -> int:
        """How much longer the match is than it needs to be."""
        length = match.end - match.start
        if match.start - self._last.end < self._credit:
            is_resumed = match.distance == self._last.distance
            return length - (_SHORTEST_RESUMED if is_resumed else _SHORTEST_IN_CHAIN)
        is_near = match.start - match.distance >= block_start
        return length - (_SHORTEST_IN_BLOCK if is_near else _SHORTEST_ALONE)

    def _add(self, match: Match) -> None:
        left = max(self._credit - (match.start - self._last.end), 0)
        self._credit = min(left + match.end - match.start, _MOST_CREDIT)
        self.matched += match.end - match.start
        if self.matches and self.matches[-1][1:] == (match.start, match.distance):
            match = match._replace(start=self.matches.pop().start)
        self.matches.append(match)
        self._last, self._pause = match, 0

    def _go_on(self, position: int, end: int) -> None:
        """Lengthen a match that stopped only because the input did."""
        match = self._grow(position, self._last.distance, position, end)
        if match.end > position:
            self._add(match)
        self._follow(end)

    def _follow(self, end: int) -> None:
        """Step over changes that keep the distance, between which there may be no anchor."""
        while True:
            _, stop, distance = self._last
            grown = (self._grow(stop + n, distance, stop, end) for n in _CHANGES if stop + n < end)
            match = next((one for one in grown if one.end - one.start >= _SHORTEST_RESUMED), None)
            if match is None:
                return
            self._add(match)

    def _grow(self, place: int, distance: int, earliest: int, end: int) -> Match:
        """All the bytes around `place`, from `earliest` up to `end`, that match at `distance`."""
        source = place - distance
        if source < 0:
            lowest, end = -self._reach.base_size, min(end, distance)
        elif distance <= self._reach.window:
            lowest = self._earliest
        else:
            return Match(place, place, distance)
        if not (ahead := self._agreement(place, source, end - place)):
            return Match(place, place, distance)
        most_back = min(place - max(earliest, self._earliest), source - lowest)
        back = self._agreement(place, source, most_back, backwards=True)
        return Match(place - back, place + ahead, distance)

    def _agreement(self, one: int, other: int, most: int, *, backwards: bool = False) -> int:
        """How many bytes, up to `most`, are the same from two positions on, or back from them."""
        piece_at, done = self._source.piece_at, 0
        while done < most:
            step = -1 - done if backwards else done
            (start, ours), (their_start, theirs) = piece_at(one + step), piece_at(other + step)
            here, there = one + step - start, other + step - their_start
            left = min(here, there) + 1 if backwards else min(len(ours) - here, len(theirs) - there)
            count = self._agree(ours, here, theirs, there, min(left, most - done), backwards)
            done += count
            if count < left:
                break
        return done


def agreement(ours: bytes, here: int, theirs: bytes, there: int, most: int, backwards: bool) -> int:
    """How many bytes, up to `most`, are the same from two places on. The twin is in anchors.c."""
    count, step = 0, -1 if backwards else 1
    while count < most and ours[here + step * count] == theirs[there + step * count]:
        count += 1
    return count
