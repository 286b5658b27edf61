"""The older file that a patch is made against."""

from __future__ import annotations

import io
import os
import stat
from _thread import allocate_lock
from collections.abc import Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import IO, Any

from tdagzip.container.far.window import ScratchError, close_with, scratch_errors, scratch_file
from tdagzip.container.markers import DIGEST_LENGTH, BaseId
from tdagzip.errors import PatchError

_STEP = 1 << 20


class Base:
    """Reads `file`, from its present position on, as positions that run up to 0.

    It is read once through to be identified, and after that only where it is needed. One that
    cannot seek, such as a pipe, is kept in a temporary file.
    """

    def __init__(self, file: IO[bytes], name: str, *, owned: bool = False) -> None:
        if owned:
            close_with(self, file)
        self._name, self._lock = name, allocate_lock()
        digest, size = sha256(), 0
        with self._blaming():
            self._status = os.fstat(file.fileno()) if owned and file.seekable() else None
            seekable = hasattr(file, "seekable") and file.seekable()
            self._file = file if seekable else scratch_file()
            self._is_ours = owned or not seekable
            if not seekable:
                close_with(self, self._file)
            while data := file.read(_STEP):
                digest.update(data)
                size += len(data)
                while not seekable and data:
                    with scratch_errors():
                        data = data[self._file.write(data) :]
            self._end = self._file.tell()
        self.id = BaseId(size, digest.digest()[:DIGEST_LENGTH])

    @classmethod
    def of(cls, given: object) -> Base:
        """What the keyword `patch_from` stands for."""
        if isinstance(given, Base):
            return given
        if isinstance(given, str | os.PathLike):
            try:
                file = open(given, "rb", buffering=0)  # noqa: SIM115
            except OSError as error:
                cause = f"cannot read the old file: {error.strerror}"
                raise PatchError(f"{os.fsdecode(given)}: {cause}") from error
            return cls(file, os.fsdecode(given), owned=True)
        if isinstance(given, io.TextIOBase):
            raise TypeError("patch_from must be in binary mode")
        try:
            file = io.BytesIO(given if isinstance(given, bytes) else memoryview(given).tobytes())  # type: ignore[arg-type, assignment]
        except TypeError:
            if not hasattr(given, "read"):
                kind = type(given).__name__
                raise TypeError(f"patch_from must be a path, bytes or a file, not {kind}") from None
            file = given  # type: ignore[assignment]
        return cls(file, "the one given")

    def read(self, position: int, count: int) -> bytes:
        """The `count` bytes at `position`, which is negative."""
        found = []
        with self._lock, self._blaming():
            while count:
                data = self._read_some(self._end + position, count)
                if not data or self._has_changed():
                    raise PatchError(f"{self._name}: the old file has changed while it was in use")
                found.append(data)
                position, count = position + len(data), count - len(data)
        return b"".join(found)

    def is_at(self, path: str | bytes | os.PathLike[Any]) -> bool:
        """Whether writing to `path` would destroy it."""
        try:
            return os.path.samestat(os.fstat(self._file.fileno()), os.stat(path))
        except (OSError, AttributeError):  # No such path yet, or this is no real file.
            return False

    def _has_changed(self) -> bool:
        """A patch that named the old bytes but copied the new ones could never be decoded."""
        if (then := self._status) is None or not stat.S_ISREG(then.st_mode):
            return False
        now = os.fstat(self._file.fileno())
        return (now.st_size, now.st_mtime_ns) != (then.st_size, then.st_mtime_ns)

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
            raise PatchError(f"{self._name}: cannot read the old file: {error}") from error


def require(wanted: BaseId, given: Base | None) -> Base:
    """`given`, if it is the base that a frame names."""
    if given is None or given.id != wanted:
        other = f"a different one, {given.id}, was given" if given else "none was given"
        raise PatchError(f"is a patch against an old file of {wanted}, but {other}")
    return given
