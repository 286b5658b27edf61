"""Reads and writes the text of a saved model, at a path or in an open file."""

from __future__ import annotations

import errno
import io
import os
import stat
from contextlib import suppress
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from tdagzip._disk import sync

if TYPE_CHECKING:
    from tdagzip.models.saving import Place


def read(file: Place) -> str | bytes:
    if isinstance(file, str | bytes | os.PathLike):
        with open(file, "rb") as opened:
            return opened.read()
    if not hasattr(file, "read"):
        raise TypeError(f"expected a path or a file to read, not {type(file).__name__}")
    return file.read()


def write(file: Place, text: str) -> None:
    if isinstance(file, str | bytes | os.PathLike):
        try:
            _replace(os.fsdecode(file), text.encode())
        except OSError as error:  # It may name the temporary file, which the caller never chose.
            raise OSError(error.errno, error.strerror or str(error), os.fspath(file)) from error
    elif hasattr(file, "write"):
        _send(file, text)
    else:
        raise TypeError(f"expected a path or a file to write, not {type(file).__name__}")


def _send(file: IO[Any], text: str) -> None:
    data = text.encode()
    if isinstance(file, io.RawIOBase):  # It may take only a part at a time.
        while data:
            if not (taken := file.write(data)):
                raise BlockingIOError(errno.EAGAIN, "the file took no more of the model")
            data = data[taken:]
        return
    try:
        file.write(data)
    except TypeError:  # Wrappers of text files share no base class, so only trying tells.
        file.write(text)


def _replace(path: str, data: bytes) -> None:
    """Write beside the old file, and put the new one in its place only when it is on the disk."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        mode = None
    if not os.path.basename(path) or (mode is not None and not stat.S_ISREG(mode)):
        with open(path, "wb") as file:  # A pipe or a device stays one, and a folder is refused.
            file.write(data)
        return
    if mode is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    path = os.path.realpath(path)  # A link stays a link.
    temporary = os.path.join(os.path.dirname(path), f".tdagzip-{os.urandom(8).hex()}")
    permissions = 0o666 if mode is None else mode & 0o777
    try:
        with open(temporary, "xb", opener=partial(os.open, mode=permissions)) as file:
            file.write(data)
            file.flush()
            sync(file.fileno())
        if mode is not None:
            with suppress(OSError):  # Give back what the umask took, where there are modes at all.
                os.chmod(temporary, permissions)
        os.replace(temporary, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
