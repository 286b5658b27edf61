"""Makes a folder into a compressed tar."""

from __future__ import annotations

import errno
import os
import stat
import tarfile
import time
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from functools import cache
from importlib import import_module
from typing import IO, TYPE_CHECKING

from tdagzip._api.archives.walking import Entry, Names, excluder, walk
from tdagzip._api.buffers import CHUNK_SIZE, through
from tdagzip._api.compressor import Compressor
from tdagzip._api.endpoints import Endpoint, write_all, writing
from tdagzip._disk import NO_FOLLOW, is_link
from tdagzip.formats.tar import RECORD
from tdagzip.formats.tar.headers import padded

if TYPE_CHECKING:
    from typing import Unpack

    from tdagzip._api.keywords import CompressingKeywords

_TYPES = {
    stat.S_IFREG: tarfile.REGTYPE,
    stat.S_IFDIR: tarfile.DIRTYPE,
    stat.S_IFLNK: tarfile.SYMTYPE,
    stat.S_IFIFO: tarfile.FIFOTYPE,
    stat.S_IFCHR: tarfile.CHRTYPE,
    stat.S_IFBLK: tarfile.BLKTYPE,
}
_MODE_BITS = 0o755 if os.name == "nt" else 0o7777  # Windows says that anyone may write.
_LONGEST_OWNER = 31  # Bytes. A name that was cut short could be another user's.
_COARSEST_CLOCK = 2  # Seconds, on FAT. A second write within one tick leaves the times alone.
# A FIFO that has just taken a file's place must not be waited for.
_READING = os.O_RDONLY | NO_FOLLOW | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)


def create_archive(
    folder: str | os.PathLike[str],
    target: Endpoint | None = None,
    *,
    exclude: str | Iterable[str] = (),
    on_error: Callable[[OSError], object] | None = None,
    **keywords: Unpack[CompressingKeywords],
) -> None:
    """Pack `folder` into a compressed tar, whose members start with the folder's own name.

    `target` is a new path or a binary file, by default the folder's path with ".tar.tdz" added.
    `exclude` has patterns, as tar's. A file that changes or cannot be read raises an `OSError`,
    unless `on_error` is there to take it, and then the work goes on. The keywords, such as `level`
    and `verify`, are `Compressor`'s.
    """

    def stop(error: OSError) -> None:
        raise error

    tar = FolderTar(os.fsdecode(folder), exclude, on_error or stop)
    if target is None and (target := tar.default_path(".tdz")) is None:
        raise ValueError("a root folder has no name to give its archive, so it needs a target")
    compressor = Compressor(**keywords)
    with writing(target) as output, closing(tar.chunks()) as chunks:
        if status := _status_of(output):
            tar.leave_out(status)
        for piece in through(compressor, chunks):
            write_all(output, piece)


def _status_of(file: IO[bytes]) -> os.stat_result | None:
    with suppress(AttributeError, OSError):
        return os.fstat(file.fileno())
    return None


class FolderTar:
    """The bytes of a folder's tar, which is valid whatever happens to the files meanwhile.

    `on_error` is told of each file that changes or cannot be read, and `on_skip` of the path of
    each socket, which no tar can hold.
    """

    def __init__(
        self,
        folder: str,
        exclude: str | Iterable[str],
        on_error: Callable[[OSError], object],
        on_skip: Callable[[str], object] = lambda _: None,
    ) -> None:
        if not stat.S_ISDIR(os.stat(folder).st_mode):
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), folder)
        os.scandir(folder).close()  # If nothing in it can be read, there is no archive to make.
        self._folder, self._on_error, self._on_skip = folder, on_error, on_skip
        self._named = folder.rstrip(os.sep + "/")
        if os.path.basename(self._named) in ("", os.curdir, os.pardir):
            self._named = os.path.realpath(folder)
        self._top = os.path.basename(self._named) or os.curdir
        patterns = [exclude] if isinstance(exclude, str) else map(os.fsdecode, exclude)
        self._is_excluded = excluder(patterns, [folder, self._top])
        self._outputs: list[tuple[os.stat_result, str | None]] = []

    def default_path(self, suffix: str) -> str | None:
        """Beside the folder, and named after it, unless it is a root."""
        return None if self._top == os.curdir else f"{self._named}.tar{suffix}"

    def leave_out(self, output: os.stat_result, name: str | None = None) -> None:
        """Skip a file that is being written, or that is about to lose its `name`."""
        if stat.S_ISREG(output.st_mode):
            self._outputs.append((output, name))

    def estimate(self) -> int:
        """About how long the tar will be."""
        statuses = (entry.status for entry in self._entries(lambda *_: None))
        return sum(RECORD + stat.S_ISREG(one.st_mode) * padded(one.st_size) for one in statuses)

    def chunks(self) -> Generator[bytes, None, None]:
        """The tar, in parts that are worth a call to the compressor."""
        held, length = bytearray(), 0
        first_names: dict[tuple[int, int], str] = {}  # Of the files that have several.
        for entry in self._entries(self._leave_unread):
            for piece in self._member(entry, first_names):
                held += piece
                if len(held) >= CHUNK_SIZE:
                    length += len(held)
                    yield bytes(held)
                    held.clear()
        held += bytes(2 * RECORD)
        yield bytes(held) + bytes(-(length + len(held)) % tarfile.RECORDSIZE)

    def _entries(self, on_error: Callable[[Names, OSError], None]) -> Iterator[Entry]:
        for entry in walk(self._folder, self._is_excluded, on_error):
            if not any(
                os.path.samestat(entry.status, output) and name in (None, entry.names[-1])
                for output, name in self._outputs
            ):
                yield entry

    def _member(self, entry: Entry, first_names: dict[tuple[int, int], str]) -> Iterator[bytes]:
        status, name = entry.status, "/".join((self._top, *entry.names))
        kind = tarfile.SYMTYPE if is_link(status) else _TYPES.get(stat.S_IFMT(status.st_mode))
        identity = status.st_dev, status.st_ino
        if kind is None:
            self._on_skip(os.path.join(self._folder, *entry.names))
            return
        if identity in first_names:
            yield _header(name, status, tarfile.LNKTYPE, first_names[identity])
            return
        try:  # Whatever fails here fails before the header, and so leaves the member out.
            if kind == tarfile.REGTYPE:
                fault = yield from _file(name, entry)
            else:
                link = _link_of(entry) if kind == tarfile.SYMTYPE else ""
                fault = None
                yield _header(name, status, kind, link)
        except OSError as error:
            self._leave_unread(entry.names, error)
            return
        if fault:
            self._tell(entry.names, fault.errno, fault.strerror)
        elif status.st_nlink > 1 and status.st_ino and kind != tarfile.DIRTYPE:
            first_names[identity] = name

    def _leave_unread(self, names: Names, error: OSError) -> None:
        self._tell(names, error.errno, f"not read: {error.strerror}")

    def _tell(self, names: Names, number: int | None, cause: str | None) -> None:
        self._on_error(OSError(number, cause, os.path.join(self._folder, *names)))


def _file(name: str, entry: Entry) -> Generator[bytes, None, OSError | None]:
    """A header, and exactly as many bytes as it states. Returns what is wrong with them."""
    with open(os.open(entry.path, _READING, dir_fd=entry.folder), "rb", buffering=0) as file:
        before = os.fstat(file.fileno())
        if not stat.S_ISREG(before.st_mode):
            raise OSError(errno.EAGAIN, "it is no longer a regular file")
        is_fresh = abs(time.time() - max(before.st_ctime, before.st_mtime)) < _COARSEST_CLOCK
        yield _header(name, before, tarfile.REGTYPE)
        left, checksum, fault = before.st_size, 0, None
        try:
            while left and (data := file.read(min(left, CHUNK_SIZE))):
                left, checksum = left - len(data), zlib.crc32(data, checksum)
                yield data
            if left:
                fault = OSError(errno.EAGAIN, "it shrank while it was read")
            elif file.read(1):
                fault = OSError(errno.EAGAIN, "it grew while it was read; the rest is left out")
            elif _stamp(os.fstat(file.fileno())) != _stamp(before) or (
                is_fresh and _checksum(file, before.st_size) != checksum
            ):
                fault = OSError(errno.EAGAIN, "it changed while it was read")
        except OSError as error:
            fault = error
    for start in range(0, left, CHUNK_SIZE):
        yield bytes(min(left - start, CHUNK_SIZE))
    yield bytes(-before.st_size % RECORD)
    if fault and left:
        return OSError(fault.errno, f"{fault.strerror}; zeros stand for its last {left:,} bytes")
    return fault


def _stamp(status: os.stat_result) -> tuple[int, int, int]:
    """A program can put the time of modification back, but not that of the change."""
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _checksum(file: IO[bytes], size: int) -> int:
    file.seek(0)
    checksum = 0
    for start in range(0, size, CHUNK_SIZE):
        checksum = zlib.crc32(file.read(min(size - start, CHUNK_SIZE)), checksum)
    return checksum


def _link_of(entry: Entry) -> str:
    link = os.readlink(entry.path, dir_fd=entry.folder)
    return link.removeprefix("\\\\?\\").replace("\\", "/") if os.name == "nt" else link


def _header(name: str, status: os.stat_result, kind: bytes, link: str = "") -> bytes:
    """One ustar record if all fits in it. Else GNU's form, which keeps any name's very bytes."""
    info = tarfile.TarInfo(_as_stored(name))
    info.type, info.linkname = kind, _as_stored(link)
    info.mode, info.mtime = status.st_mode & _MODE_BITS, status.st_mtime_ns // 10**9
    info.uid, info.uname = status.st_uid, _owner("pwd", "getpwuid", status.st_uid)
    info.gid, info.gname = status.st_gid, _owner("grp", "getgrgid", status.st_gid)
    if info.isreg():
        info.size = status.st_size
    elif info.ischr() or info.isblk():
        info.devmajor, info.devminor = os.major(status.st_rdev), os.minor(status.st_rdev)
    # tarfile may split a folder's name at its last slash, and an empty name ends old readers.
    with suppress(ValueError):
        if (record := info.tobuf(tarfile.USTAR_FORMAT, "utf-8", "surrogateescape"))[0]:
            return record
    return info.tobuf(tarfile.GNU_FORMAT, "utf-8", "surrogateescape")


def _as_stored(name: str) -> str:
    """The text whose UTF-8 is the name's bytes, whatever the locale."""
    return os.fsencode(name).decode("utf-8", "surrogateescape")


@cache
def _owner(database: str, lookup: str, number: int) -> str:
    try:
        name: str = getattr(import_module(database), lookup)(number)[0]
    except (ImportError, KeyError):  # Windows has no such database.
        return ""
    return _as_stored(name) if len(os.fsencode(name)) <= _LONGEST_OWNER else ""
