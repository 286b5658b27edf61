"""The original bytes of a compressed file, as a raw stream that `io.BufferedReader` can wrap."""

from __future__ import annotations

import io
import itertools
import os
import stat
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import IO, TYPE_CHECKING, Any

from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip._api.decoding import Decoding, find_base
from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip.container.blocks import Block
from tdagzip.container.index import Index
from tdagzip.container.markers import FAR, MAX_BLOCK_SIZE, BaseId
from tdagzip.container.parser import Parser
from tdagzip.errors import TdagzipError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from tdagzip.container.far.seeking import Seeker

Placed = tuple[int, bytes]  # A block's original bytes, after the offset of the first.

# A short read can lie across two blocks. One that needs a third is likely to go on.
_BLOCKS_ALONE = 2


def position_if_seekable(file: Any) -> int | None:
    """Where `file` is, if it says that it can seek. Some that say so cannot; some fail to say."""
    try:
        return int(file.tell()) if file.seekable() else None
    except Exception:
        return None


class RawReader(io.RawIOBase):
    """Decodes a block only when a read needs it, until reads show that they go straight on.

    A caller's file is only read, until the caller seeks. From then on, or from the start in a
    regular file that `is_ours`, an index finds the blocks.
    """

    def __init__(self, file: IO[bytes], options: Options, *, is_ours: bool = False) -> None:
        self._file, self._options, self._limits = file, options, Limits(options)
        self._origin = position_if_seekable(file)
        self._index: Index | None = None
        if is_ours and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            self._index = Index(file, self._limits.admit)
        self._position = 0
        self._start, self._block = 0, b""
        self._following: Generator[Placed, None, None] | None = None
        self._failure: BaseException | None = None
        self._process = os.getpid()
        self._seeker: Seeker | None = None
        self._seekers_base: BaseId | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        if self._index is None:
            target = offset + self._position * (whence == io.SEEK_CUR)
            is_ahead = whence != io.SEEK_END and target >= self._start and not self._failure
            is_in_hand = is_ahead and target <= self._start + len(self._block)
            if not is_in_hand and self._start_index():
                return self.seek(offset, whence)
            if not is_ahead:
                raise io.UnsupportedOperation("the compressed file is not seekable")
            self._position = target  # A file that only says that it can seek is read through.
            if target > self._start + len(self._block) and not self._unread(1):
                self._position = self._start + len(self._block)
            return self._position
        if whence != io.SEEK_SET:
            offset += self._position if whence == io.SEEK_CUR else self._index.reach()
        self._position = self._index.reach(max(offset, 0))
        end = self._start + len(self._block)
        if self._position > end and self._following:  # The next block is on its way anyway.
            start, block = self._index.block_at(end)
            end = start + block.header.size - 1
        if not self._start <= self._position <= end:
            self._stop()
        return self._position

    def readinto(self, buffer: WriteableBuffer) -> int:
        with memoryview(buffer) as view, view.cast("B") as target:
            piece = self._unread(len(target))[: len(target)]
            target[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)

    def readall(self) -> bytes:
        output, position = io.BytesIO(), self._position
        try:
            while piece := self._unread(None):
                self._position += output.write(piece)
        except BaseException as error:
            self._position = position  # The caller got none of it.
            self._fail(error)
            raise
        return output.getvalue()

    def close(self) -> None:
        self._stop()
        self._block, self._seeker = b"", None
        super().close()

    def _unread(self, wanted: int | None) -> memoryview:
        """Some bytes from the position on, for a read of `wanted` bytes or, if None, of all.

        They are none only at the end of the file.
        """
        if self._failure is not None and not self._start_index():
            raise self._failure
        try:
            while not self._start <= self._position < self._start + len(self._block):
                if not self._advance(wanted):
                    return memoryview(b"")
        except BaseException as error:
            self._fail(error)
            raise
        return memoryview(self._block)[self._position - self._start :]

    def _advance(self, wanted: int | None) -> bool:
        """Hold the next bytes, unless the file has ended."""
        if self._process != os.getpid():  # The parent had the work ahead.
            self._process = os.getpid()
            if self._index or self._start_index():
                self._stop()
        if self._following and (placed := next(self._following, None)):
            self._start, self._block = placed
            return True
        if self._index is None:
            started, self._following = self._following, self._following or self._decode(not wanted)
            return not started
        self._stop()
        if self._index.reach(self._position + 1) == self._position:
            return False
        header = self._index.block_at(self._position)[1].header
        if header.method == FAR and header.offset:
            self._follow_copies(self._index, wanted)
        else:
            self._following = self._decode(not wanted)
        return True

    def _start_index(self) -> bool:
        """Stop reading straight on, if the file really can seek."""
        if self._origin is None:
            return False
        try:
            self._file.seek(self._origin)
        except (OSError, ValueError, AttributeError, NotImplementedError):
            return False
        self._stop()
        self._limits, self._failure = Limits(self._options), None  # It counts the blocks afresh.
        self._index = Index(self._file, self._limits.admit)
        return True

    def _follow_copies(self, index: Index, wanted: int | None) -> None:
        """With no window to copy from, rebuild just what is wanted: more, as reads go on."""
        wanted_base = index.block_at(self._position)[1].frame.base
        if self._seeker is None or wanted_base != self._seekers_base:
            from tdagzip.container.far.seeking import Seeker

            needs = self._options.primed, wanted_base and find_base(self._options, wanted_base)
            self._seekers_base = wanted_base
            self._seeker = Seeker(index, *needs, self._limits.memory_for, self._limits.window_room)
        goes_on = self._position == self._start + len(self._block)
        count = max(wanted or MAX_BLOCK_SIZE, 2 * len(self._block) * goes_on)
        self._start, self._block = self._position, self._seeker.read(self._position, count)

    def _fail(self, error: BaseException) -> None:
        """A failed generator looks like an ended one. A pipe cannot go back to start another."""
        self._stop()
        self._failure = None if self._index else error

    def _stop(self) -> None:
        if self._following is not None:
            self._following.close()
            self._following = None

    def _decode(self, to_the_end: bool) -> Generator[Placed, None, None]:
        blocks = self._index.blocks(self._position) if self._index else self._arriving()
        decoding = Decoding(self._options, self._limits)
        starts: deque[int] = deque()

        def placed(results: Iterator[bytes]) -> Iterator[Placed]:
            return ((starts.popleft(), data) for data in results)

        with closing(decoding):
            for count in itertools.count():
                try:
                    start, block = next(blocks)
                    if not decoding.can_start(block):
                        break
                    running = decoding.start(block)
                except StopIteration:
                    break
                except TdagzipError:  # The blocks before the fault come first.
                    yield from placed(decoding.drain())
                    raise
                if count == _BLOCKS_ALONE and decoding.has_window:
                    self._seeker = None  # The window needs the room that its blocks have.
                starts.append(start)
                yield from placed(running)
                # Reading ahead in a pipe could wait for ever for a block that is not needed.
                if not to_the_end and (count < _BLOCKS_ALONE or self._origin is None):
                    yield from placed(decoding.drain())
            yield from placed(decoding.drain())

    def _arriving(self) -> Iterator[tuple[int, Block]]:
        parser, start = Parser(concatenated=True, admit=self._limits.admit), 0
        for block in parser.blocks(self._chunks()):
            yield start, block
            start += block.header.size

    def _chunks(self) -> Iterator[bytes]:
        while data := self._read_some():
            yield data
        if data is None:
            raise BlockingIOError("the compressed file is non-blocking, and has no data now")

    def _read_some(self) -> bytes:
        """In a pipe, `read` would wait for a whole chunk."""
        if self._origin is None and hasattr(self._file, "read1"):
            with suppress(io.UnsupportedOperation):
                return self._file.read1(CHUNK_SIZE)  # type: ignore[no-any-return]
        return self._file.read(CHUNK_SIZE)
