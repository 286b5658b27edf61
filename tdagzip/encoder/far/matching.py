"""The encoder's side of the window: turns the finder's matches into each block's copies."""

import io
import sys
import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator

from tdagzip.container.far import context, copies, parts
from tdagzip.container.far.base import Base
from tdagzip.container.far.copies import SHORTEST_COPY, Copy
from tdagzip.container.far.window import PAGE, Window
from tdagzip.encoder.blocks import Cut
from tdagzip.encoder.far import alignment
from tdagzip.encoder.far.finder import Finder, Match, Reach

_STEP = 1 << 20  # No step of the input is longer.
# Before a run of literals this long, copies have removed whole frames of 1, 2, 3, 4, 6, 8, 12 or 16
# bytes, so that samples and numbers stay in step.
_LONG_RUN, _COMMON_FRAME = 4096, 48
_PATCH_DENSITY = 4  # A patch is mostly copies, so it repays this many times the anchors.
# A block may have a match, and a changed byte, for every so many bytes of its usual size. That
# bounds the memory that they take.
_BYTES_A_MATCH, _BYTES_A_CHANGE, _USUAL_BLOCK = 256, 8, 16 << 20
_CHANGE_WEIGHT = 4  # A changed byte costs about as much as so many of packed data.
_LONGEST_HEADER = 192  # Of an item in an archive, but for a rare one.
_MOST_PAGES = 64  # Of the base, that are kept at hand.


class Matcher:
    """Is shown the input a step at a time, and is later asked to cut it into blocks."""

    def __init__(
        self,
        block_size: int,
        window: int,
        base: Base | None,
        spacing: int,
        room: Callable[[int], int],
    ) -> None:
        self._block_size, self._base = block_size, base
        self._pages: dict[int, bytes] = {}
        self._window = Window(window + _STEP, room)
        base_size = base.id.size if base else 0
        spacing //= _PATCH_DENSITY if base else 1
        self._finder = Finder(self, Reach(window, base_size, block_size), spacing)
        for position in range(-base_size, 0, _STEP):
            assert base is not None
            self._finder.learn_base(base.read(position, min(_STEP, -position)), position)
        self._offset = 0  # Of the next block.
        self._filling = 0  # About where the block starts that the input is now filling.
        self._taken = 0  # The length of the matches that have gone into blocks, or been dropped.
        self._offsets: list[int] = []  # Of the blocks in the window, and their checksums.
        self._checksums: list[int] = []

    @property
    def start(self) -> int:
        return self._window.start

    def piece_at(self, position: int) -> tuple[int, bytes]:
        if self._base is None or position >= 0:
            return self._window.piece_at(position)
        first = max(position - position % PAGE, -self._base.id.size)
        if first not in self._pages:
            if len(self._pages) == _MOST_PAGES:
                del self._pages[next(iter(self._pages))]
            self._pages[first] = self._base.read(first, min(PAGE, -first))
        return first, self._pages[first]

    def read(self, position: int, count: int) -> bytes:
        return (self._base if self._base and position < 0 else self._window).read(position, count)

    @property
    def copied(self) -> int:
        """How many of the bytes that are not yet cut have a match."""
        return self._finder.matched - self._taken

    @property
    def matches(self) -> list[Match]:
        """Those that are not yet cut."""
        return self._finder.matches

    def filled_at(self, blocks: int) -> int:
        """Where so many blocks will have all the matches or changes that they may."""
        room = blocks * max(self._block_size, _USUAL_BLOCK)
        matches = self.matches[room // _BYTES_A_MATCH :][:1]
        changes, most = self._finder.changes, room // _BYTES_A_CHANGE
        ends = [alignment.position_of(changes[most])] if most < len(changes) else []
        return min([*ends, *(match.start for match in matches)], default=sys.maxsize)

    def scan(self, step: bytes, floor: int, *, packed: bool) -> None:
        """Find the matches in the next step. None may reach back before `floor`.

        Where the input is mostly `packed`, a block holds so little of it that no source is near.
        """
        position = self._window.end
        if self._filling <= self._offset:
            is_full = position - self._offset - self.copied >= self._block_size
            self._filling = position if is_full else self._offset
        self._window.append(step)
        self._finder.scan(
            step, position, max(self._offset, floor), None if packed else self._filling
        )

    def wins(self, start: int, end: int, least: int) -> bool:
        """Whether matches cover `least` of these bytes. If not, they are taken out of them."""
        matches = self._finder.matches
        first = bisect_right(matches, start, key=lambda match: match.end)
        last = bisect_right(matches, end - 1, key=lambda match: match.start)
        covered = _covered(matches[first:last], start, end)
        changed = alignment.between(self._finder.changes, start, end)
        if covered - _CHANGE_WEIGHT * (changed.stop - changed.start) >= least:
            return True
        # Unpacking needs the header too, so a match that is little more than that goes as well.
        first = bisect_right(matches, start - _LONGEST_HEADER, key=lambda match: match.start)
        start = min(start, matches[first].start) if first < last else start
        first = bisect_right(matches, start, key=lambda match: match.end)
        del self._finder.changes[alignment.between(self._finder.changes, start, end)]
        if inside := matches[first:last]:
            outside = inside[0]._replace(end=start), inside[-1]._replace(start=end)
            matches[first:last] = [match for match in outside if match.start < match.end]
            self._taken += _covered(inside, start, end)
        return False

    def cut(self, pieces: list[bytes]) -> tuple[Cut, list[Copy]]:
        """The next block, whose bytes are `pieces`, and its copies."""
        offset, size, checksum = self._offset, sum(map(len, pieces)), 0
        for piece in pieces:
            checksum = zlib.crc32(piece, checksum)
        self._offset += size
        found = list(_in_step(list(self._take_copies()), self._offset))
        packed = copies.pack(self._sources(found, offset), found, offset)
        self._offsets.append(offset)
        self._checksums.append(checksum)
        forms = self._take_corrections(offset)
        listed = len(packed) + max(map(len, forms), default=0)
        if sum(copy.length for copy in found) < listed + parts.MOST_OVERHEAD * (1 + bool(forms)):
            found, packed, forms = [], copies.pack([], [], offset), ()
        if sys.is_finalizing():  # Blocks are then stored, and copies would be in the way.
            return Cut.whole(b"".join(pieces)), []
        known = context.gather(self._base, found, offset, size) if self._base else b""
        literals = _literals(pieces, found, offset)
        return Cut(size, literals, checksum, packed, known, corrections=forms), found

    def end(self) -> None:
        """No more will be scanned."""
        self._window.close()

    def _take_corrections(self, offset: int) -> tuple[bytes, ...]:
        """Both forms of those from `offset` up to the next block, if there are any."""
        own = alignment.between(self._finder.changes, offset, self._offset)
        changes = self._finder.changes[own].tobytes()
        del self._finder.changes[own]
        forms = (False, True) if changes else ()
        return tuple(alignment.pack_changes(changes, offset, replaces) for replaces in forms)

    def _take_copies(self) -> Iterator[Copy]:
        """The matches before the next block, in pieces that do not overlap their sources."""
        matches = self._finder.matches
        count = bisect_right(matches, self._offset - 1, key=lambda match: match.start)
        taken, matches[:count] = matches[:count], []
        if taken and taken[-1].end > self._offset:
            matches.insert(0, taken[-1]._replace(start=self._offset))
        for start, end, distance in taken:
            end = min(end, self._offset)
            self._taken += end - start
            for first in range(start, end, distance):
                # A match that runs on from the base into the frame is cut where they meet.
                last = min(first + distance, end)
                meets = distance if first < distance < last else last
                for piece in (
                    Copy(first, meets - first, distance),
                    Copy(meets, last - meets, distance),
                ):
                    if piece.length >= SHORTEST_COPY:
                        yield piece

    def _sources(self, found: list[Copy], offset: int) -> list[int]:
        """The checksums of the earlier blocks that the copies read, and of the base."""
        numbers: set[int] = set()
        for copy in found:
            if 0 <= copy.source < offset:
                first = bisect_right(self._offsets, copy.source) - 1
                numbers.update(
                    range(first, bisect_right(self._offsets, copy.source + copy.length - 1))
                )
        checksums = {self._checksums[number] for number in numbers}
        if self._base and any(copy.source < 0 for copy in found):
            checksums.add(self._base.id.checksum)
        return sorted(checksums)


def _covered(matches: list[Match], start: int, end: int) -> int:
    return sum(min(match.end, end) - max(match.start, start) for match in matches)


def _in_step(found: list[Copy], block_end: int) -> Iterator[Copy]:
    removed = 0
    for copy, next_start in zip(
        found, [*(one.start for one in found[1:]), block_end], strict=False
    ):
        if next_start - copy.end >= _LONG_RUN:
            copy = copy._replace(length=copy.length - (removed + copy.length) % _COMMON_FRAME)
        if copy.length >= SHORTEST_COPY:
            removed += copy.length
            yield copy


def _literals(pieces: list[bytes], found: list[Copy], position: int) -> bytes:
    if not found:
        return b"".join(pieces)
    literals, copies_left = io.BytesIO(), iter(found)
    copy = next(copies_left, None)
    for piece in (memoryview(one) for one in pieces):
        while piece:
            if copy and position >= copy.start:
                count = min(copy.end - position, len(piece))
            else:
                count = literals.write(piece[: copy.start - position] if copy else piece)
            piece, position = piece[count:], position + count
            if copy and position == copy.end:
                copy = next(copies_left, None)
    return literals.getvalue()
