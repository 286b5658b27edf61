"""Makes members in a folder, and nowhere else.

Each folder on the way to a member is checked to be a real one, so no link is ever followed. Every
file is made under a temporary name and then renamed, which replaces a link and does not follow it.
"""

import errno
import os
import shutil
import stat
import tarfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING

from tdagzip._api.archives.names import RefusedError, as_text
from tdagzip._disk import is_link, sync
from tdagzip.errors import LimitError
from tdagzip.formats.tar import RECORD
from tdagzip.formats.tar.headers import Member

if TYPE_CHECKING:
    from tdagzip._api.old_files import OldFiles

_DUMPED_FOLDER = b"D"  # In GNU's incremental backups.
_FILE_BITS, _FOLDER_BITS = 0o777, 0o1777  # Never setuid or setgid.
# Each name beyond so many counts as a record of output, or empty files would have no bound.
_FREE_NAMES = 1000
_ZEROS = bytes(1 << 20)


def is_folder(member: Member) -> bool:
    old_style = member.type == tarfile.REGTYPE and member.name.endswith(b"/")
    return old_style or member.type in (tarfile.DIRTYPE, _DUMPED_FOLDER)


class Destination:
    """Takes members under names that `safe_path` has given. `finish` must follow the last."""

    def __init__(
        self,
        folder: str,
        *,
        overwrite: bool,
        max_output: int | None,
        how_to_overwrite: str = "overwrite=True",
        sparse: bool = True,
        durable: bool = False,
        old_files: "OldFiles | None" = None,
    ) -> None:
        self._root, self._overwrite, self._max_output = (
            os.path.abspath(folder),
            overwrite,
            max_output,
        )
        self._exists = f"it already exists; use {how_to_overwrite} to replace it"
        self._sparse, self._durable, self._old_files = sparse, durable, old_files
        self._made: set[str] = set() if os.path.isdir(folder) else {""}  # These may be replaced.
        self._checked = {""}  # Real folders, as are all those above them.
        self._folders: dict[str, tuple[int, int]] = {}  # The mode and time that each is to get.
        self._temporary: str | None = None
        self._claimed = self.written = 0
        os.makedirs(folder, exist_ok=True)

    def add_folder(self, name: str, mode: int, mtime_ns: int) -> None:
        """One that was there already keeps its mode and time, unless we may overwrite."""
        path = self._path(name, create=True)
        status = _status(path) if name else os.stat(path)
        if not (status and _is_real_folder(status)):
            if status:
                self._require_replaceable(name)
                os.unlink(path)
            self._make_folder(name, path, stat.S_IRWXU)
        elif self._overwrite and status.st_mode & stat.S_IRWXU != stat.S_IRWXU:
            os.chmod(path, stat.S_IMODE(status.st_mode) | stat.S_IRWXU)
        if name in self._made or self._overwrite:
            self._folders[name] = mode & _FOLDER_BITS, mtime_ns

    def add_file(
        self, name: str, member: Member, mtime_ns: int, pieces: Iterable[tuple[int, bytes]]
    ) -> None:
        """`pieces` are the file's bytes after their offsets, in order, with holes between them."""
        with self._placing(name, member.size) as temporary:
            with open(temporary, "xb", opener=_private) as file:
                for offset, data in pieces:
                    self._skip_to(file, offset)
                    self.written += file.write(data)
                if file.tell() < member.size:
                    self._skip_to(file, member.size)
                    file.truncate()
                if self._durable:
                    file.flush()
                    sync(file.fileno())
            _set_attributes(temporary, member.mode & _FILE_BITS, mtime_ns)

    def add_symbolic_link(self, name: str, member: Member, mtime_ns: int) -> None:
        """It may point anywhere, since nothing is written through it."""
        with self._placing(name) as temporary:
            os.symlink(as_text(member.link).replace("/", os.sep), temporary)
            if os.utime in os.supports_follow_symlinks:
                with suppress(OSError, OverflowError):
                    os.utime(temporary, ns=(mtime_ns, mtime_ns), follow_symlinks=False)

    def add_hard_link(self, name: str, target: str) -> None:
        """`target` must be a name that was made here."""
        old = self._path(target)
        with self._placing(name) as temporary:
            if os.path.islink(old):  # Some systems would link to what it points at.
                os.symlink(os.readlink(old), temporary)
                return
            try:
                os.link(old, temporary)
            except OSError:  # FAT and some network file systems have no hard links.
                self._claim(size := os.path.getsize(old))
                shutil.copy2(old, temporary)
                self.written += size

    def add_fifo(self, name: str, member: Member, mtime_ns: int) -> None:
        if not hasattr(os, "mkfifo"):
            raise RefusedError("this system has no FIFOs")
        with self._placing(name) as temporary:
            os.mkfifo(temporary, 0o600)
            _set_attributes(temporary, member.mode & _FILE_BITS, mtime_ns)

    def finish(self) -> None:
        """Give the folders their modes and times, which writing in them needed or would undo."""
        for name in sorted(self._folders, reverse=True):
            with suppress(OSError, RefusedError):
                path = self._path(name)
                if not name or _is_real_folder(os.lstat(path)):
                    _set_attributes(path, *self._folders[name])
        self._folders.clear()

    def discard(self) -> None:
        """Remove the file that is being written, if any is."""
        if self._temporary:
            with suppress(OSError):
                os.unlink(self._temporary)

    @contextmanager
    def _placing(self, name: str, size: int = 0) -> Iterator[str]:
        """A path for the body to make, which then takes the name."""
        if not name:
            raise RefusedError("it has no name")
        path = self._path(name, create=True)
        if _status(path):
            self._require_replaceable(name)
        self._claim(size)
        self._temporary = os.path.join(os.path.dirname(path), f".tdagzip-{os.urandom(8).hex()}")
        try:
            yield self._temporary
            if status := _status(path):
                self._clear(name, path, status)
            os.replace(self._temporary, path)
            self._made.add(name)
        finally:
            self.discard()  # Renaming a file to another of its names leaves both.
            self._temporary = None

    def _clear(self, name: str, path: str, status: os.stat_result) -> None:
        """Get ready to rename a file over what is at `path`."""
        self._require_replaceable(name)
        if stat.S_ISDIR(status.st_mode):
            os.rmdir(path)
            self._checked = {""}  # It may have been checked under another spelling.
        elif os.name == "nt" and stat.S_ISREG(status.st_mode):
            os.chmod(path, stat.S_IWRITE)

    def _require_replaceable(self, name: str) -> None:
        if not self._overwrite and name not in self._made:
            raise RefusedError(self._exists)
        if self._old_files and self._old_files.is_at(os.path.join(self._root, name)):
            raise RefusedError("it would replace the old file, which the archive needs")

    def _path(self, name: str, *, create: bool = False) -> str:
        """Where `name` is, once each folder above it has proved to be a real one."""
        unchecked, above = [], name
        while (above := above.rpartition("/")[0]) not in self._checked:
            unchecked.append(above)
        for above in reversed(unchecked):
            path = os.path.join(self._root, *above.split("/"))
            if (status := _status(path)) is None and create:
                self._make_folder(above, path, 0o777)
            elif status is None:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
            elif not _is_real_folder(status):
                kind = "not a folder" if stat.S_ISREG(status.st_mode) else "a link, or no folder"
                raise RefusedError(f"{above} is {kind}")
            self._checked.add(above)
        return os.path.join(self._root, *name.split("/"))

    def _make_folder(self, name: str, path: str, mode: int) -> None:
        self._claim(0)
        # On Windows, a private mode would set an access list that no later mode undoes.
        os.mkdir(path, mode if os.name == "posix" else 0o777)
        self._made.add(name)

    def _claim(self, size: int) -> None:
        self._claimed += size + RECORD * (len(self._made) > _FREE_NAMES)
        require_within(self._max_output, self._claimed)

    def _skip_to(self, file: IO[bytes], offset: int) -> None:
        while not self._sparse and (count := offset - file.tell()):
            file.write(_ZEROS[:count])
        if file.tell() != offset:
            file.seek(offset)


def require_within(max_output: int | None, size: int) -> None:
    if max_output is not None and size > max_output:
        raise LimitError(f"the output would pass the limit of {max_output:,} bytes", "max_output")


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _status(path: str) -> os.stat_result | None:
    try:
        return os.lstat(path)
    except FileNotFoundError:
        return None


def _is_real_folder(status: os.stat_result) -> bool:
    return stat.S_ISDIR(status.st_mode) and not is_link(status)


def _set_attributes(path: str, mode: int, mtime_ns: int) -> None:
    """As far as the file system can hold them."""
    with suppress(OSError, OverflowError):
        os.utime(path, ns=(mtime_ns, mtime_ns))
    with suppress(OSError):
        os.chmod(path, mode)
