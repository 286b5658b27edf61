"""The source and the target of a call that turns one file into another."""

import errno
import io
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import IO

from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip._disk import sync

Endpoint = str | os.PathLike[str] | IO[bytes]


def reading(source: Endpoint) -> AbstractContextManager[IO[bytes]]:
    """A path opened, or a file object as it is."""
    if isinstance(source, str | os.PathLike):
        return open(source, "rb")
    return nullcontext(_checked(source, "source", "read"))


def writing(target: Endpoint, mode: int = 0o666) -> AbstractContextManager[IO[bytes]]:
    """A file object as it is, or a new file, which takes its name only if the body succeeds."""
    if isinstance(target, str | os.PathLike):
        return _new_file(os.fsdecode(target), mode)
    return nullcontext(_checked(target, "target", "write"))


def chunks_in(file: IO[bytes]) -> Iterator[bytes]:
    """The rest of a file."""
    return iter(lambda: file.read(CHUNK_SIZE), b"")


def write_all(file: IO[bytes], data: bytes) -> None:
    """An unbuffered file may take only a part at a time."""
    while data:
        count = file.write(data)
        if count is None and isinstance(file, io.RawIOBase):
            raise BlockingIOError(errno.EAGAIN, "the target must be a blocking file")
        data = b"" if count is None else data[count:]


def _checked(file: IO[bytes], role: str, method: str) -> IO[bytes]:
    if isinstance(file, io.TextIOBase) or not hasattr(file, method):
        raise TypeError(f"{role} must be a path or a binary file, not {type(file).__name__}")
    return file


@contextmanager
def _new_file(path: str, mode: int) -> Iterator[IO[bytes]]:
    _refuse_existing(path)
    draft = os.path.join(os.path.dirname(path), f".tdagzip-{os.urandom(8).hex()}")
    try:
        with open(draft, "x+b", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            sync(file.fileno())  # After a power cut, a file that has the name must be whole.
        try:
            os.link(draft, path)  # Unlike renaming, this never replaces a file.
        except OSError:  # The name is taken, or this file system has no hard links.
            _refuse_existing(path)
            os.rename(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _refuse_existing(path: str) -> None:
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)
