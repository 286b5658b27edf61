"""Names of files, open files, and errors that say which file failed."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from tdagzip._api.buffers import CHUNK_SIZE

STANDARD_STREAM = "-"

# Not every system has these.
NO_WAIT = getattr(os, "O_NONBLOCK", 0)
_ALWAYS = getattr(os, "O_BINARY", 0) | getattr(os, "O_NOCTTY", 0)


def is_terminal(fd: int) -> bool:
    """Whether a person types into it, or reads it."""
    if sys.platform == "win32" and os.isatty(fd):
        from tdagzip.cli.windows import is_console

        return is_console(fd)
    return os.isatty(fd)


class FileError(Exception):
    """A failure with one file, worded as "name: cause"."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}")


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the name that the user knows on the system's errors."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(name, error.strerror or str(error)) from error


class Place:
    """Where a file is, or will be.

    `path` starts from the working folder, or from an open `folder` that messages call `above`.
    The second kind works at any depth, and no link put in the folder's way can divert it.
    Where a folder cannot be opened, as on Windows, `above` is the start of `path` itself.
    """

    def __init__(self, path: str, folder: int | None = None, above: str = "") -> None:
        self.path = path
        self.folder = folder
        self.above = above
        self.name = path if folder is None else os.path.join(above, path)
        self.is_standard = folder is None and not above and path == STANDARD_STREAM

    def renamed(self, path: str) -> "Place":
        """Another path from the same start. It is a file's, even if it is "-"."""
        place = Place(path, self.folder, self.above)
        place.is_standard = False
        return place

    def status(self, *, follow: bool) -> os.stat_result | None:
        """What is there, if anything."""
        with blaming(self.name), suppress(FileNotFoundError):
            return os.stat(self.path, dir_fd=self.folder, follow_symlinks=follow)
        return None

    def holds(self, file: "OpenFile") -> bool:
        """Whether this is still a name of `file`, and not just a symbolic link to it."""
        status = self.status(follow=False)
        return status is not None and os.path.samestat(status, file.status)


class OpenFile:
    """An unbuffered file or stream, with the name that messages give it."""

    def __init__(self, fd: int, name: str) -> None:
        self.fd = fd
        self.name = name
        self.place: Place | None = None  # Set if this is an output that we made as a new file.
        self.is_new = False  # Whether we made it, so that we may seek in it and read it back.
        with blaming(name):
            self.status = os.fstat(fd)
        self._pipe: Any = None
        if sys.platform == "win32" and self.size is None:
            from tdagzip.cli.windows import PipeReader

            self._pipe = PipeReader(fd, CHUNK_SIZE)

    def close(self) -> None:
        """Calling this again does no harm. Windows cannot remove a file that is open."""
        fd, self.fd = self.fd, -1
        if fd >= 0:
            with blaming(self.name):  # Some file systems report a full disk only now.
                os.close(fd)

    @property
    def size(self) -> int | None:
        """The length, if this is a regular file."""
        return self.status.st_size if stat.S_ISREG(self.status.st_mode) else None

    def has_changed(self) -> bool:
        """Whether this is a regular file that has been written to since it was opened."""
        with blaming(self.name):
            now = os.fstat(self.fd)
        then = self.size, self.status.st_mtime_ns
        return self.size is not None and (now.st_size, now.st_mtime_ns) != then

    def is_quiet(self, seconds: float) -> bool:
        """Wait for input, and return whether none came in time."""
        if self.size is not None:
            return False
        if self._pipe:
            return bool(self._pipe.is_quiet(seconds))
        with blaming(self.name):
            return not _wait_for([self.fd], [], seconds)

    def read(self) -> bytes:
        """Wait for some bytes, and return none only at the end."""
        with blaming(self.name):
            while True:
                try:
                    return bytes(self._pipe.read()) if self._pipe else os.read(self.fd, CHUNK_SIZE)
                except BlockingIOError:  # Another process has made the stream non-blocking.
                    _wait_for([self.fd], [])

    def write(self, data: bytes | memoryview) -> None:
        """Write all of `data`."""
        rest = memoryview(data)
        with blaming(self.name):
            while rest:
                try:
                    rest = rest[os.write(self.fd, rest) :]
                except BlockingIOError:
                    _wait_for([], [self.fd])
                except OSError as error:
                    if self._pipe and error.errno == errno.EINVAL:  # So Windows reports it.
                        raise BrokenPipeError from error
                    raise


def _wait_for(readable: list[int], writable: list[int], seconds: float | None = None) -> bool:
    import select

    return any(select.select(readable, writable, [], seconds))


@contextmanager
def opened(place: Place, flags: int, name: str, mode: int = 0o600) -> Iterator[OpenFile]:
    """Open a file under the `name` that messages give it. If it is new, it is private."""
    with blaming(name):
        fd = os.open(place.path, flags | _ALWAYS, mode, dir_fd=place.folder)
    try:
        file = OpenFile(fd, name)
    except BaseException:
        os.close(fd)
        raise
    file.is_new = bool(flags & os.O_EXCL)
    try:
        yield file
    finally:
        file.close()
