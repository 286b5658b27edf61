"""Safe file handling. Every file that the command reads or writes is opened here."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tdagzip._buffers import CHUNK_SIZE

STANDARD_STREAM = "-"
_BINARY = getattr(os, "O_BINARY", 0)


class FileError(Exception):
    """A failure with one file, worded as "name: cause"."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}")


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    """Put the name that the user knows on the system's errors."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(name, error.strerror or str(error)) from error


class OpenFile:
    """An unbuffered file or stream, with the name that messages give it."""

    def __init__(self, fd: int, name: str) -> None:
        self.fd = fd
        self.name = name
        with _blaming(name):
            self.status = os.fstat(fd)

    @property
    def size(self) -> int | None:
        """The length, if this is a regular file."""
        return self.status.st_size if stat.S_ISREG(self.status.st_mode) else None

    def is_quiet(self, seconds: float) -> bool:
        """Wait for input, and return whether none came in time."""
        if self.size is not None or os.name != "posix":
            return False
        with _blaming(self.name):
            return not _wait_for([self.fd], [], seconds)

    def read(self) -> bytes:
        """Wait for some bytes, and return none only at the end."""
        with _blaming(self.name):
            while True:
                try:
                    return os.read(self.fd, CHUNK_SIZE)
                except BlockingIOError:  # Another process has made the stream non-blocking.
                    _wait_for([self.fd], [])

    def write(self, data: bytes) -> None:
        """Write all of `data`."""
        rest = memoryview(data)
        with _blaming(self.name):
            while rest:
                try:
                    rest = rest[os.write(self.fd, rest) :]
                except BlockingIOError:
                    _wait_for([], [self.fd])


def _wait_for(readable: list[int], writable: list[int], seconds: float | None = None) -> bool:
    import select

    return any(select.select(readable, writable, [], seconds))


@contextmanager
def _opened(path: str, flags: int, name: str) -> Iterator[OpenFile]:
    with _blaming(name):
        fd = os.open(path, flags | _BINARY, 0o600)
    try:
        yield OpenFile(fd, name)
    finally:
        with _blaming(name):  # Some file systems report a full disk only now.
            os.close(fd)


@contextmanager
def open_source(path: str) -> Iterator[OpenFile]:
    """Open a file, or stdin, for reading."""
    if path == STANDARD_STREAM:
        yield OpenFile(0, "stdin")
        return
    with _opened(path, os.O_RDONLY, path) as source:
        if stat.S_ISDIR(source.status.st_mode):
            raise FileError(path, os.strerror(errno.EISDIR))
        yield source


@contextmanager
def open_target(path: str, source: OpenFile, *, force: bool, chosen: bool) -> Iterator[OpenFile]:
    """Open the place for `source`'s output. A file appears there only if the body succeeds.

    A path that the user has `chosen` is followed through links, and may be a pipe or a device.
    A path that we derived is not trusted so far: someone else may have put a link there.
    """
    if path == STANDARD_STREAM:
        target = OpenFile(1, "stdout")
        _refuse_same_file(source, target.status)
        yield target
        return
    with _blaming(path), suppress(FileNotFoundError):
        _refuse_same_file(source, os.stat(path))
    place = os.path.realpath(path) if chosen and os.path.islink(path) else path
    mode = _existing_mode(path, follow_symlinks=chosen)
    if mode is not None:
        if stat.S_ISDIR(mode):
            raise FileError(path, os.strerror(errno.EISDIR))
        if not (force or (chosen and (stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)))):
            raise _already_exists(path)
        if not (stat.S_ISREG(mode) or stat.S_ISLNK(mode)):
            with _opened(path, os.O_WRONLY, path) as target:
                yield target
            return
    with _replacing(place, path, source, force=force) as target:
        yield target


def _existing_mode(path: str, *, follow_symlinks: bool) -> int | None:
    with _blaming(path), suppress(FileNotFoundError):
        return os.stat(path, follow_symlinks=follow_symlinks).st_mode
    return None


def _refuse_same_file(source: OpenFile, target: os.stat_result) -> None:
    holds_data = source.size is not None or stat.S_ISBLK(source.status.st_mode)
    if holds_data and os.path.samestat(source.status, target):
        raise FileError(source.name, "input and output are the same file")


def _already_exists(name: str) -> FileError:
    return FileError(name, "already exists; use -f to replace it")


@contextmanager
def _replacing(place: str, name: str, source: OpenFile, *, force: bool) -> Iterator[OpenFile]:
    """Write a private file beside `place`, and move it there when it is complete."""
    # The name owes nothing to the target's, which may already be as long as a name can be.
    temporary = os.path.join(os.path.dirname(place), f".tdagzip-{os.urandom(8).hex()}")
    try:
        with _opened(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, name) as target:
            yield target
            _copy_attributes(source, target)
            if force and os.path.lexists(place):
                with _blaming(name):  # After a power cut, the old file or the new must be whole.
                    os.fsync(target.fd)
        with _blaming(name):
            if force:
                os.replace(temporary, place)
            else:
                _publish(temporary, place, name)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _publish(temporary: str, place: str, name: str) -> None:
    """Name the file, unless the name was taken while we worked: rename would overwrite."""
    try:
        os.link(temporary, place)
    except OSError:  # The name is taken, or this file system has no hard links.
        if os.path.lexists(place):
            raise _already_exists(name) from None
        os.rename(temporary, place)


def _copy_attributes(source: OpenFile, target: OpenFile) -> None:
    """Give the output its source's owner, mode and times, as far as the file system allows."""
    if os.name != "posix":
        return
    if source.fd == 0 or source.size is None:
        umask = os.umask(0o077)
        os.umask(umask)
        mode = 0o666 & ~umask
    else:
        status = source.status
        mode = status.st_mode & 0o777
        try:
            os.chown(target.fd, -1, status.st_gid)
        except OSError:  # The group differs, so give it no more than the source gave everyone.
            mode &= 0o707 | (mode & 0o007) << 3
        with suppress(OSError):
            os.utime(target.fd, ns=(status.st_atime_ns, status.st_mtime_ns))
        with suppress(OSError):
            os.chown(target.fd, status.st_uid, -1)
    with suppress(OSError):
        os.chmod(target.fd, mode)
