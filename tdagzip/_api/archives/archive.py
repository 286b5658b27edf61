"""`Archive`, which reads a compressed tar in the manner of `tarfile`."""

from __future__ import annotations

import io
import math
import os
import posixpath
import tarfile
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, TYPE_CHECKING, Self

from tdagzip._api.archives import salvaging
from tdagzip._api.archives.destination import Destination, is_folder, require_within
from tdagzip._api.archives.extraction import Chooser, Extraction, Found, as_listed
from tdagzip._api.archives.names import as_text, plain
from tdagzip._api.archives.source import Source
from tdagzip._api.archives.tape import cut_short
from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip._api.options import Options
from tdagzip.errors import CorruptError, ExtractError
from tdagzip.formats.tar.contents import Extent, Read, extents
from tdagzip.formats.tar.headers import Details, Member

if TYPE_CHECKING:
    from typing import Unpack

    from _typeshed import StrOrBytesPath, WriteableBuffer

    from tdagzip._api.keywords import DecompressingKeywords

_MOST_LINKS = 40  # In a row, as on Linux.
_WITHOUT_CONTENTS = tarfile.CHRTYPE, tarfile.BLKTYPE, tarfile.FIFOTYPE


class Archive:
    """A compressed tar, from a path or a binary file. The keywords are `Decompressor`'s.

    Members are listed from the index, and only the blocks that one needs are decoded.
    `max_output` bounds what each call extracts. One thread at a time may use it.
    """

    def __init__(
        self, file: StrOrBytesPath | IO[bytes], **keywords: Unpack[DecompressingKeywords]
    ) -> None:
        options = Options.of(**keywords)
        self._own: IO[bytes] | None = None
        if isinstance(file, str | bytes | os.PathLike):
            file = self._own = open(file, "rb")  # noqa: SIM115
        self._opened: Source | None = Source(file, options, partial(warnings.warn, stacklevel=2))
        self._members: list[Member] | None = None
        self._by_name: dict[str, list[Member]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """A file object that was given stays open."""
        if self._opened:
            self._opened.close()
        if self._own:
            self._own.close()
        self._opened = None

    def __iter__(self) -> Iterator[tarfile.TarInfo]:
        """Unlike `getmembers`, this does not keep them all in memory."""
        return map(_info, self._members or self._source.members())

    def getmembers(self) -> list[tarfile.TarInfo]:
        """All the members, in the tar's order."""
        return list(map(_info, self._all()))

    def getnames(self) -> list[str]:
        """Their names."""
        return [_info(member).name for member in self._all()]

    def getmember(self, name: str) -> tarfile.TarInfo:
        """The last member of this name. Raises `KeyError` if there is none."""
        return _info(self._named(name))

    def extractfile(self, member: str | tarfile.TarInfo) -> IO[bytes] | None:
        """A file's contents, or those that a link leads to in the archive. Otherwise None."""
        listed = self._listed(member)
        for _ in range(_MOST_LINKS):
            target = as_text(listed.link)
            if listed.type == tarfile.LNKTYPE:
                listed = self._named(target, before=listed.start)
            elif listed.type == tarfile.SYMTYPE:
                folder = posixpath.dirname(as_text(listed.name))
                listed = self._named(posixpath.normpath(posixpath.join(folder, target)))
            elif is_folder(listed) or listed.type in _WITHOUT_CONTENTS:
                return None
            else:
                found = self._real(listed)
                require_within(self._source.max_output, found[0].size)
                return io.BufferedReader(_Contents(*found))
        raise KeyError(f"the links from {as_text(listed.name)!r} never reach a file")

    def extract(
        self, member: str | tarfile.TarInfo, path: StrOrBytesPath = ".", *, overwrite: bool = False
    ) -> None:
        """Extract one member, as `extractall` would. A folder is made empty."""
        found = self._real(self._listed(member))
        with self._extraction(path, overwrite) as extraction, extraction.finishing():
            extraction.take_all(iter([found]), lambda _: True)
            extraction.adopt_orphans()

    def extractall(
        self,
        path: StrOrBytesPath = ".",
        members: Iterable[str | tarfile.TarInfo] | None = None,
        *,
        overwrite: bool = False,
        recover: bool = False,
    ) -> None:
        """Extract some members, or all, into the folder `path`, and never outside it.

        It goes on past a member that is unsafe or exists already, or with `recover` is damaged,
        and then raises an `ExtractError` that names each.
        """
        chosen: Chooser | None = None
        if members is not None:
            starts = {self._listed(member).start for member in members}
            chosen = lambda member: member.start in starts  # noqa: E731
        with self._extraction(path, overwrite) as extraction:
            if recover:
                salvaging.run(self._source, extraction, chosen)
            else:
                extraction.run(chosen)

    @property
    def _source(self) -> Source:
        if self._opened is None:
            raise ValueError("the archive is closed")
        return self._opened

    @contextmanager
    def _extraction(self, path: StrOrBytesPath, overwrite: bool) -> Iterator[Extraction]:
        source, faults = self._source, list[tuple[str, str]]()
        folder = os.fsdecode(path) or os.curdir
        destination = Destination(
            folder,
            overwrite=overwrite,
            max_output=source.max_output,
            old_files=source.options.patch_from,
        )
        yield Extraction(source, destination, lambda *fault: faults.append(fault))
        if faults:
            more = f" (and {len(faults) - 1:,} more)" if faults[1:] else ""
            raise ExtractError(f"{faults[0][0]!r}: {faults[0][1]}{more}", faults)

    def _all(self) -> list[Member]:
        if self._members is None:
            self._members = list(self._source.members())
            for member in self._members:
                self._by_name.setdefault(plain(as_text(member.name)), []).append(member)
        return self._members

    def _named(self, name: str, before: float = math.inf) -> Member:
        self._all()
        for member in reversed(self._by_name.get(plain(name), [])):
            if member.start < before:
                return member
        raise KeyError(f"no member is named {name!r}")

    def _listed(self, member: str | tarfile.TarInfo) -> Member:
        if isinstance(member, _Info):
            return member.listed
        if isinstance(member, tarfile.TarInfo):
            return self._named(member.name, member.offset + 1 if member.offset_data else math.inf)
        return self._named(member)

    def _real(self, listed: Member) -> Found:
        if found := as_listed(listed, lambda position, count: self._source.read(position, count)):
            return found
        raise CorruptError(f"the tar does not have {as_text(listed.name)!r} where it is listed")


class _Info(tarfile.TarInfo):
    """It can be found again without a list of all the members."""

    __slots__ = ("listed",)
    listed: Member


def _info(member: Member) -> tarfile.TarInfo:
    name = as_text(member.name)
    info = _Info(name.rstrip("/") if is_folder(member) else name)
    info.listed, info.offset, info.offset_data = member, member.start, member.data_start
    info.type = tarfile.DIRTYPE if is_folder(member) else member.type
    info.size, info.mode, info.mtime = member.size, member.mode, member.mtime
    info.linkname, info.uname, info.gname = map(as_text, [member.link, member.owner, member.group])
    info.uid, info.gid = member.uid, member.gid
    info.devmajor, info.devminor = member.major, member.minor
    return info


class _Contents(io.RawIOBase):
    """One member's bytes, with zeros for its holes."""

    def __init__(self, member: Member, details: Details, read: Read) -> None:
        self.name, self._size, self._read = as_text(member.name), member.size, read
        self._extents = [*extents(member, details, read), Extent(member.size, 0, 0)]
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self._size)[whence], 0)
        return self._position

    def readall(self) -> bytes:
        return b"".join(iter(partial(self._take, CHUNK_SIZE), b""))

    def readinto(self, buffer: WriteableBuffer) -> int:
        with memoryview(buffer) as view, view.cast("B") as target:
            data = self._take(len(target))
            target[: len(data)] = data
        return len(data)

    def _take(self, count: int) -> bytes:
        if self._position >= self._size or not count:
            return b""
        number = bisect_right(self._extents, self._position, key=lambda e: e.offset + e.length)
        offset, length, position = self._extents[number]
        if (into := self._position - offset) < 0:
            data = bytes(min(count, -into))
        elif not (data := self._read(position + into, min(count, length - into))):
            raise cut_short()
        self._position += len(data)
        return data
