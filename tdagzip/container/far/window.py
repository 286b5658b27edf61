"""The last bytes of a frame: in memory up to a bound, and beyond that in a temporary file."""

import os
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from tdagzip.errors import TdagzipError

# The default window and one block, so that only a longer window needs a file.
MOST_IN_MEMORY = 320 << 20
PAGE = 1 << 14  # How much of a file to read, for a comparison whose length is not known.
_SHORTEST_PIECE = 4096  # Shorter ones are joined, as each has a cost of its own.


class ScratchError(TdagzipError, OSError):
    """The window's temporary file cannot be made, written or read."""


class Window:
    """Keeps the last `length` bytes that were appended.

    `room` is asked how many bytes may stay in memory, given how many are there.
    """

    def __init__(self, length: int, room: Callable[[int], int]) -> None:
        self._length, self._room = length, room
        self._starts: list[int] = []
        self._pieces: list[bytes] = []
        self._ring: _Ring | None = None
        self.held = 0  # In memory.
        self.end = 0

    @property
    def start(self) -> int:
        """The first position that can be read."""
        return max(self.end - self._length, 0)

    def append(self, data: bytes) -> None:
        if self._pieces and len(self._pieces[-1]) < _SHORTEST_PIECE and self._ends_with_piece():
            self._pieces[-1] += data
        else:
            self._starts.append(self.end)
            self._pieces.append(data)
        self.end += len(data)
        self.held += len(data)
        self.shrink()

    def skip_to(self, position: int) -> None:
        """Leave a gap, which must never be read."""
        self.end = position

    def shrink(self) -> None:
        """Drop the pieces that have left the window, and move to the file any that lack room."""
        while self._pieces:
            position, piece = self._starts[0], self._pieces[0]
            if position + len(piece) > self.start:
                if self.held <= min(self._room(self.held), MOST_IN_MEMORY):
                    return
                self._spill(position, piece)
            del self._starts[0], self._pieces[0]
            self.held -= len(piece)

    def read(self, position: int, count: int) -> bytes:
        """The `count` bytes at `position`, which must lie between `start` and `end`."""
        assert self.start <= position <= position + count <= self.end
        found = []
        while count:
            if (number := bisect_right(self._starts, position) - 1) >= 0:
                first = position - self._starts[number]
                part = self._pieces[number][first : first + count]
            else:
                assert self._ring is not None
                in_file = (self._starts[0] if self._starts else self.end) - position
                part = self._ring.read(position, min(count, in_file))
            assert part, "a gap was read"
            found.append(part)
            position, count = position + len(part), count - len(part)
        return b"".join(found)

    def piece_at(self, position: int) -> tuple[int, bytes]:
        """Some bytes that include the one at `position`, after the position of their first."""
        if (number := bisect_right(self._starts, position) - 1) >= 0:
            return self._starts[number], self._pieces[number]
        first = max(position - position % PAGE, self.start)
        return first, self.read(first, min(PAGE, self.end - first))

    def close(self) -> None:
        """Give back the memory and the file."""
        self._starts, self._pieces, self.held = [], [], 0
        if self._ring:
            self._ring.close()

    def _spill(self, position: int, piece: bytes) -> None:
        try:
            self._ring = self._ring or _Ring(self._length)
            self._ring.write(position, memoryview(piece))
        except ScratchError:
            self.close()  # A full disk should not stay full until the stream is collected.
            raise

    def _ends_with_piece(self) -> bool:
        """False if a gap follows the last piece."""
        return self._starts[-1] + len(self._pieces[-1]) == self.end


class _Ring:
    """A file in which each byte replaces the one `length` before it.

    Only its owner can read it, and it has no name, so nothing is left however the process ends.
    """

    def __init__(self, length: int) -> None:
        self._length = length
        self._process = os.getpid()
        self._file = scratch_file()
        close_with(self, self._file)

    def write(self, position: int, data: memoryview) -> None:
        with scratch_errors():
            while data:
                data = data[(count := self._file.write(data[: self._seek(position)])) :]
                position += count

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` bytes, and at least one."""
        with scratch_errors():
            if not (data := self._file.read(min(count, self._seek(position)))):
                raise OSError(0, "it has been cut short")
            return data

    def close(self) -> None:
        self._file.close()

    def _seek(self, position: int) -> int:
        """Returns how many bytes follow before the ring comes round."""
        if self._process != os.getpid():
            raise RuntimeError("this stream was at work before a fork, and cannot go on here")
        return self._length - self._file.seek(position % self._length)


def close_with(owner: object, file: IO[bytes]) -> None:
    """Close `file` when `owner` is collected, but not at exit, when it may still be at work."""
    weakref.finalize(owner, file.close).atexit = False


def scratch_file() -> IO[bytes]:
    """A new private file that is gone once it is closed."""
    import tempfile

    with scratch_errors():
        return tempfile.TemporaryFile(buffering=0, prefix="tdagzip-", dir=_folder())


@contextmanager
def scratch_errors() -> Iterator[None]:
    """Say that the fault is the temporary file's, and not the input's or the output's."""
    try:
        yield
    except OSError as error:
        where = f" in {folder}" if (folder := _folder()) else ""
        failure = ScratchError(
            f"cannot keep earlier bytes in a temporary file{where}: {error.strerror}; "
            "TMPDIR chooses the folder"
        )
        failure.errno = error.errno
        raise failure from error


def _folder() -> str | None:
    """Left to itself, `tempfile` would silently pass over a TMPDIR that is full or missing."""
    import tempfile

    return tempfile.tempdir or os.environ.get("TMPDIR") or None
