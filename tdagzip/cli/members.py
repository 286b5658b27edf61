"""Prints the members of compressed tars, as `tar -tv` does or as JSON."""

import json
import os
import stat
import sys
import tarfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import IO, cast

from tdagzip._api.archives.destination import is_folder
from tdagzip._api.archives.names import as_text
from tdagzip._api.archives.source import Source
from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip._api.options import Options
from tdagzip.cli.files.handles import OpenFile, Place, blaming
from tdagzip.cli.messages import printable, warn, warnings_about
from tdagzip.cli.request import Request, attempt, for_each_input
from tdagzip.formats.tar.headers import Member

# So much of a pipe is kept in a temporary file, in case something has to be decoded after all.
KEPT_OF_A_PIPE = 1 << 30

# Each type's letter in a line, and its name in JSON. Any other type is a file.
_FILE, _FOLDER = ("-", "file"), ("d", "directory")
_TYPES = {
    tarfile.LNKTYPE: ("h", "hardlink"),
    tarfile.SYMTYPE: ("l", "symlink"),
    tarfile.CHRTYPE: ("c", "character device"),
    tarfile.BLKTYPE: ("b", "block device"),
    tarfile.FIFOTYPE: ("p", "fifo"),
    b"V": ("V", "label"),
}
_ARROWS = {tarfile.LNKTYPE: " link to ", tarfile.SYMTYPE: " -> "}
_DEVICES = tarfile.CHRTYPE, tarfile.BLKTYPE
_OWNER_AND_SIZE = 19  # As in GNU tar, the column starts so wide and only grows.


def run_all(paths: Iterable[str], request: Request, options: Options) -> bool:
    """Print the members of each file as they are found, and return whether all could be read."""
    output = _Output()
    separator = "[\n"

    def show(_place: Place, file: OpenFile) -> None:
        nonlocal separator
        with open_archive(file, options, KEPT_OF_A_PIPE) as source, closing(output):
            if not request.json:
                for line in _lines(source.members()):
                    output.write(line)
                return
            for member in source.members():
                output.write(f"{separator}  {json.dumps(_record(file.name, member))}")
                separator = ",\n"

    succeeded = for_each_input(paths, request, show)
    output.write("" if not request.json else "[]\n" if separator == "[\n" else "\n]\n")
    return attempt(output.close) and succeeded


@contextmanager
def open_archive(file: OpenFile, options: Options, keep: int) -> Iterator[Source]:
    """`file` as a compressed tar. If it is a pipe, its first `keep` bytes can be read again."""
    with blaming(file.name), open(file.fd, "rb", buffering=0, closefd=False) as raw:
        is_pipe = file.size is None and not stat.S_ISBLK(file.status.st_mode)
        stream = cast(IO[bytes], _Pipe(file)) if is_pipe else raw
        source = Source(stream, options, lambda text: warn(f"{file.name}: warning: {text}"), keep)
        with closing(source), warnings_about(file.name):
            yield source


class _Pipe:
    """Reads as the rest of the command does, which waits on a pipe that is non-blocking."""

    def __init__(self, file: OpenFile) -> None:
        self._file = file

    def read(self, _count: int) -> bytes:
        return self._file.read()


class _Output:
    """Gathers text for stdout. Closing it only writes that out."""

    def __init__(self) -> None:
        self._held = bytearray()
        self._encoding = sys.stdout.encoding if sys.stdout else "ascii"

    def write(self, text: str) -> None:
        self._held += text.encode(self._encoding, "backslashreplace")
        if len(self._held) >= CHUNK_SIZE:
            self.close()

    def close(self) -> None:
        held, self._held = bytes(self._held), bytearray()
        if held:
            OpenFile(1, "stdout").write(held)


def _lines(members: Iterable[Member]) -> Iterator[str]:
    width = _OWNER_AND_SIZE
    for one in members:
        owner = f"{_shown(one.owner) or one.uid}/{_shown(one.group) or one.gid}"
        size = f"{one.major},{one.minor}" if one.type in _DEVICES else str(one.size)
        width = max(width, len(owner) + 1 + len(size))
        link = _ARROWS[one.type] + _shown(one.link) if one.type in _ARROWS else ""
        columns = _mode(_type(one)[0], one.mode), owner + size.rjust(width - len(owner))
        yield f"{' '.join(columns)} {_date(one.mtime)} {_shown(one.name)}{link}\n"


def _type(member: Member) -> tuple[str, str]:
    return _FOLDER if is_folder(member) else _TYPES.get(member.type, _FILE)


@lru_cache
def _mode(letter: str, mode: int) -> str:
    return letter + stat.filemode(mode & 0o7777)[1:]


@lru_cache
def _date(seconds: int) -> str:
    try:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(seconds))
    except (OverflowError, OSError, ValueError):
        return str(seconds)


def _shown(stored: bytes) -> str:
    """A backslash is doubled, so that it cannot be taken for the start of an escape."""
    text = as_text(stored).replace("\\", "\\\\")
    return text if text.isprintable() else printable(text)


def _record(archive: str, member: Member) -> dict[str, object]:
    """Pure ASCII once it is JSON, with no lone surrogate for a strict parser to refuse."""

    def text(stored: bytes) -> str:
        return stored.decode(errors="backslashreplace")

    return {
        "name": text(member.name),
        "type": _type(member)[1],
        "size": member.size,
        "mode": member.mode,
        "mtime": member.mtime,
        "link": text(member.link) if member.type in _ARROWS else None,
        "uid": member.uid,
        "gid": member.gid,
        "owner": text(member.owner),
        "group": text(member.group),
        "file": text(os.fsencode(archive)),
    }
