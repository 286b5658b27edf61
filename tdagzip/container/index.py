"""Finds the block that holds an offset, by stepping from header to header of a seekable file."""

import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, TYPE_CHECKING, NamedTuple

from tdagzip.container.blocks import Block
from tdagzip.container.markers import SLICE, BlockHeader, is_plain_start
from tdagzip.container.parser import Parser, is_plain
from tdagzip.errors import CorruptError, TdagzipError, TruncatedError

if TYPE_CHECKING:
    from tdagzip.container.parity.view import View

_HEADER_READ = 256
_LABELS_READ = 37 * SLICE  # A sector, and the most that lies between two labels of a stripe.
_FRAME_READ = 17 << 20  # Enough to reach a frame's second marker, with blocks of the usual size.


class _Entry(NamedTuple):
    start: int  # Among the original bytes of all frames.
    position: int  # Of the payload in the file.
    block: Block  # With its payload left out.


class Index:
    """The blocks from the file's present position on.

    It reads no further than it is asked to, or than the end mark of a linked frame.
    """

    def __init__(self, file: IO[bytes], admit: Callable[[BlockHeader], None]) -> None:
        self._file = file
        self._origin = self._next_read = file.tell()
        self._parser = Parser(concatenated=True, admit=admit, unwraps=False)
        self._view: View | None = None  # Set once there may be parity. Positions are then its.
        self._entries: list[_Entry] = []
        self._listings: list[_Entry] = []
        self._known = 0  # The original bytes in those entries.
        self._misplaced: CorruptError | None = None  # Set if an end mark belies their offsets.

    def reach(self, offset: int | None = None) -> int:
        """`offset`, or the original length if that is less or none is given."""
        while (offset is None or self._known < offset) and self._extend():
            pass
        if self._misplaced:
            raise self._misplaced
        return self._known if offset is None else min(offset, self._known)

    def blocks(self, offset: int) -> Iterator[tuple[int, Block]]:
        """Each block from the one that holds `offset`, with the offset of its first byte."""
        while self.reach(offset + 1) > offset:
            start, position, block = self._entry_at(offset)
            payload = self._read(position, block.header.payload_size)
            if len(payload) < block.header.payload_size:
                raise TruncatedError("truncated: the data stops inside a block")
            yield start, block._replace(payload=payload)
            offset = start + block.header.size

    def block_at(self, offset: int) -> tuple[int, Block]:
        """The same for one block, with its payload left out. `reach` must have found it."""
        start, _, block = self._entry_at(offset)
        return start, block

    def listings(self) -> Iterator[bytes]:
        """The payloads of the first frame's index, but for any that are damaged."""
        count = 0
        self.reach(1)
        while count < len(self._listings) or (self._may_list_more() and self._extend()):
            for start, position, block in self._listings[count:]:
                count += 1
                payload = self._read(position, block.header.payload_size)
                if start == block.header.offset and zlib.crc32(payload) == block.header.checksum:
                    yield payload

    def _may_list_more(self) -> bool:
        return self._parser.frame.indexed and not self._parser.frames

    def _entry_at(self, offset: int) -> _Entry:
        return self._entries[bisect_right(self._entries, offset, key=lambda entry: entry.start) - 1]

    def _extend(self) -> bool:
        """Add the next block, if there is one, and the rest of its frame if that is linked."""
        added = self._step()
        # Links miss the loss of all from one block to its twin, which only the end mark shows.
        try:
            while added and self._parser.frame.linked and not self._parser.is_between_frames:
                self._step()
        except (TdagzipError, OSError) as error:  # It will come again, if those blocks are needed.
            if isinstance(error, CorruptError) and self._parser.is_at_end_mark:
                self._misplaced = error
        return added

    def _step(self) -> bool:
        if self._next_read == self._origin and not self._view and self._is_disguised():
            self._enter_stripe()
        while True:
            try:
                return self._add_block()
            except (TdagzipError, OSError):
                if not (self._parser.is_between_frames and self._enter_stripe()):
                    raise

    def _is_disguised(self) -> bool:
        """Whether a stripe's first sector has been replaced by the start of some frame."""
        try:
            head = self._read(self._origin, _LABELS_READ)
            if not is_plain_start(head) or is_plain_start(head, thorough=True):
                return False
            head = self._read(self._origin, _FRAME_READ)
        except OSError:  # If the bytes are needed, the error will come again.
            return False
        return not is_plain(head, ended=len(head) < _FRAME_READ)

    def _enter_stripe(self) -> bool:
        from tdagzip.container.parity.view import View

        self._view = self._view or View(partial(read_at, self._file))
        if found := self._view.enter(start := self._origin + self._parser.position):
            self._parser.drop_unparsed()
            self._next_read = start
        return found

    def _add_block(self) -> bool:
        while (block := self._parser.next_header()) is None:
            if not (data := self._read(self._next_read, _HEADER_READ)):
                self._parser.finish()
                # No end mark follows a sole block, to show that its payload is all there.
                if not self._read(self._next_read - 1, 1):
                    raise TruncatedError("truncated: the data stops inside a block")
                return False
            self._next_read += len(data)
            self._parser.feed(data)
        entries = self._listings if block.header.is_listing else self._entries
        entries.append(_Entry(self._known, self._origin + self._parser.position, block))
        self._known += block.header.size
        self._next_read += self._parser.skip_payload()
        return True

    def _read(self, position: int, count: int) -> bytes:
        view = self._view
        return view.read(position, count) if view else read_at(self._file, position, count)


def read_at(file: IO[bytes], position: int, count: int) -> bytes:
    """Fewer than `count` bytes only at the end. A false count allocates little."""
    file.seek(position)
    pieces = []
    while count and (piece := file.read(min(count, 32 << 20))):
        pieces.append(piece)
        count -= len(piece)
    return b"".join(pieces)
