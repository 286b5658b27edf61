"""The older file that a patch is made against."""

from __future__ import annotations

import io
import os
import zlib
from _thread import allocate_lock
from array import array
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from typing import IO, Any

from tdagzip.container.far.window import ScratchError, close_with, scratch_errors, scratch_file
from tdagzip.container.markers import DIGEST_LENGTH, BaseId
from tdagzip.errors import PatchError

_STEP = 1 << 20
_UNNAMED = "patch_from"
# Checksums take at most 16 MiB, so pages grow in a file of more than 16 GiB.
_SHORTEST_PAGE, _MOST_PAGES = 1 << 12, 1 << 22


class _Pages:
    """The running CRC-32 of a file at the start of each page, and at its end.

    Any run of whole pages can be checked in one call, and pages double if every other is dropped.
    """

    def __init__(self) -> None:
        self._length, self._size = _SHORTEST_PAGE, 0
        self._checksums, self._last = array("I"), 0

    def add(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            if not self._size % self._length:
                if len(self._checksums) == _MOST_PAGES:
                    self._checksums, self._length = self._checksums[::2], 2 * self._length
                self._checksums.append(self._last)
            part = rest[: self._length - self._size % self._length]
            self._last = zlib.crc32(part, self._last)
            self._size, rest = self._size + len(part), rest[len(part) :]

    def around(self, start: int, end: int) -> tuple[int, int]:
        """The start and the end of the pages that hold a range."""
        return start - start % self._length, min(end + -end % self._length, self._size)

    def match(self, start: int, data: bytes) -> bool:
        """Whether these whole pages are as they were."""
        end = start + len(data)
        expected = self._last if end == self._size else self._checksums[end // self._length]
        return zlib.crc32(data, self._checksums[start // self._length]) == expected


class Base:
    """Some bytes in a file, at positions that run up to 0. `of` and `spooled` make one.

    They are read once through to be identified, and after that only where they are needed. If
    others can write to the file, each later read is checked against the first: a patch that named
    the old bytes but copied the new ones could never be decoded.
    """

    def __init__(
        self, name: str, file: IO[bytes], pieces: Iterable[bytes], *, owned: bool, private: bool
    ) -> None:
        """Going through `pieces` must take `file` to the end of those same bytes."""
        if owned:
            close_with(self, file)
        self.name, self._file, self._lock = name, file, allocate_lock()
        self._is_ours = owned
        self._pages = None if private else _Pages()
        digest, size = sha256(), 0
        with self._blaming():
            for piece in pieces:
                digest.update(piece)
                size += len(piece)
                if self._pages:
                    self._pages.add(piece)
                del piece  # It may be a whole block, and the next needs the room.
            self._start = file.tell() - size
        self.id = BaseId(size, digest.digest()[:DIGEST_LENGTH])

    @classmethod
    def of(cls, given: object, name: str = _UNNAMED) -> Base:
        """The bytes of a path, of a buffer, or of a binary file from its present position on."""
        if isinstance(given, str | os.PathLike):
            name = os.fsdecode(given)
            try:
                file = open(given, "rb", buffering=0)  # noqa: SIM115
            except OSError as error:
                raise PatchError(f"{name}: cannot read the old file: {error.strerror}") from error
            if file.seekable():
                return cls(name, file, _steps(file), owned=True, private=False)
            with file:
                return cls.spooled(name, _steps(file))
        if isinstance(given, io.TextIOBase):
            raise TypeError("patch_from must be in binary mode")
        if (data := _snapshot(given, name)) is not None:
            copy = io.BytesIO(data)
            return cls(name, copy, _steps(copy), owned=False, private=True)
        if not hasattr(given, "read"):
            kind = type(given).__name__
            raise TypeError(f"patch_from must be a path, bytes or a file, not {kind}")
        theirs: Any = given
        if hasattr(theirs, "seekable") and theirs.seekable():
            return cls(name, theirs, _steps(theirs), owned=False, private=False)
        return cls.spooled(name, _steps(theirs))

    @classmethod
    def spooled(cls, name: str, pieces: Iterable[bytes]) -> Base:
        """Bytes that come only once, as from a pipe. They are kept in a temporary file."""
        file = scratch_file()
        try:
            return cls(name, file, map(partial(_written, file), pieces), owned=True, private=True)
        except BaseException:
            file.close()  # A full disk should not stay full until the error is collected.
            raise

    def read(self, position: int, count: int) -> bytes:
        """The `count` bytes at `position`, which is negative."""
        start = self.id.size + position
        pages = self._pages if count else None
        first, last = pages.around(start, start + count) if pages else (start, start + count)
        data = self._read(first, last - first)
        if len(data) < last - first or (pages and not pages.match(first, data)):
            raise _changed(self.name)
        return data[start - first : start - first + count]

    def chunks(self) -> Iterator[bytes]:
        """All the bytes."""
        for position in range(-self.id.size, 0, _STEP):
            yield self.read(position, min(_STEP, -position))

    def require_unchanged(self) -> None:
        """Read it all again, since decoding will need even the bytes that no copy has read."""
        if self._pages:
            deque(self.chunks(), maxlen=0)
            if self._read(self.id.size, 1):
                raise _changed(self.name)

    def is_at(self, path: str | bytes | os.PathLike[Any]) -> bool:
        """Whether writing to `path` would destroy it."""
        try:
            return os.path.samestat(os.fstat(self._file.fileno()), os.stat(path))
        except (OSError, AttributeError):  # No such path yet, or this is no real file.
            return False

    def _read(self, start: int, count: int) -> bytes:
        """Fewer than `count` bytes only at the end of the file."""
        found = []
        with self._lock, self._blaming():
            while count and (data := self._read_some(self._start + start, count)):
                found.append(data)
                start, count = start + len(data), count - len(data)
        return b"".join(found)

    def _read_some(self, offset: int, count: int) -> bytes:
        if self._is_ours and hasattr(os, "pread"):  # A fork shares a file's position.
            return os.pread(self._file.fileno(), count, offset)
        self._file.seek(offset)
        return self._file.read(count)

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except ScratchError:
            raise
        except OSError as error:
            raise PatchError(f"{self.name}: cannot read the old file: {error}") from error


def require(wanted: BaseId, given: Base | None) -> Base:
    """`given`, if it is the base that a frame names."""
    if given is None or given.id != wanted:
        raise mismatch(wanted, given)
    return given


def mismatch(wanted: BaseId, given: Base | None) -> PatchError:
    """The error for a frame whose base is not the one `given`."""
    other = f"a different one, {given.id}, was given" if given else "none was given"
    return PatchError(f"is a patch against an old file of {wanted}, but {other}")


def _steps(file: IO[bytes]) -> Iterator[bytes]:
    while data := file.read(_STEP):
        yield data


def _written(file: IO[bytes], data: bytes) -> bytes:
    rest = memoryview(data)
    with scratch_errors():
        while rest:
            rest = rest[file.write(rest) :]
    return data


def _snapshot(given: Any, name: str) -> bytes | None:
    """A buffer's bytes, so that its owner may reuse it. None if `given` is no buffer."""
    if isinstance(given, bytes):
        return given
    try:
        view = memoryview(given)
    except TypeError:
        return None
    with view:
        data = view.tobytes()
        # Another process may have written to an `mmap` while it was copied.
        if view.c_contiguous and zlib.crc32(view) != zlib.crc32(data):
            raise _changed(name)
    return data


def _changed(name: str) -> PatchError:
    return PatchError(f"{name}: the old file has changed while it was in use")
