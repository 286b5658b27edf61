"""Opens inputs and outputs, and refuses whatever would harm an existing file."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from tdagzip._disk import NO_FOLLOW
from tdagzip.cli.files.handles import NO_WAIT, STANDARD_STREAM, FileError, OpenFile, Place, opened

__all__ = ["STANDARD_STREAM", "FileError", "OpenFile", "open_source", "open_target"]


@contextmanager
def open_source(
    where: str | Place, *, regular: bool = False, follow: bool = True
) -> Iterator[OpenFile]:
    """Open a file, or stdin, for reading. If it must be `regular`, a FIFO is not waited for."""
    place = Place(where) if isinstance(where, str) else where
    if place.is_standard:
        yield OpenFile(0, "stdin")
        return
    if regular and (status := place.status(follow=follow)):
        _require_regular(place.name, status)  # Merely opening a device or a FIFO has effects.
    elif os.name == "nt" and os.path.isdir(place.path):  # There, opening it is merely denied.
        _require_regular(place.name, os.stat(place.path))
    flags = os.O_RDONLY | (NO_WAIT if regular else 0) | (0 if follow else NO_FOLLOW)
    with opened(place, flags, place.name) as source:
        if regular or stat.S_ISDIR(source.status.st_mode):
            _require_regular(place.name, source.status)
        yield source


def _require_regular(name: str, status: os.stat_result) -> None:
    if stat.S_ISDIR(status.st_mode):
        raise FileError(name, "is a folder; use -r for the files in it, or --archive to pack it")
    if not stat.S_ISREG(status.st_mode):
        raise FileError(name, "not a regular file; choose the output with -o or -c")


def open_target(
    where: str | Place, source: OpenFile, *, force: bool, chosen: bool, durable: bool = False
) -> AbstractContextManager[OpenFile]:
    """Open the place for `source`'s output. A file appears there only if the body succeeds.

    A path that the user has `chosen` is followed through links, and may be a pipe or a device.
    A path that we derived is not trusted so far: someone else may have put a link there.
    A `durable` file is on the disk, under its name, by the end.
    """
    place = Place(where) if isinstance(where, str) else where
    name = place.name
    if place.is_standard:
        stdout = OpenFile(1, "stdout")
        _refuse_same_file(source, stdout.status)
        return nullcontext(stdout)
    existing = place.status(follow=False)
    if existing and stat.S_ISLNK(existing.st_mode):
        if behind := _behind_link(place, chosen=chosen):
            _refuse_same_file(source, behind)
        if chosen:
            for fd in (1, 2):  # /dev/stdout may lead to a file that the shell is appending to.
                if behind and os.path.samestat(behind, os.fstat(fd)):
                    return nullcontext(OpenFile(fd, name))
            existing = behind
            if behind is None or stat.S_ISREG(behind.st_mode):
                place = Place(os.path.realpath(place.path))
    if existing:
        mode = existing.st_mode
        _refuse_same_file(source, existing)
        if stat.S_ISDIR(mode):
            raise FileError(name, os.strerror(errno.EISDIR))
        if not (force or (chosen and (stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)))):
            verb = "replace" if stat.S_ISREG(mode) or stat.S_ISLNK(mode) else "write into"
            raise FileError(name, f"already exists; use -f to {verb} it")
        if not (stat.S_ISREG(mode) or stat.S_ISLNK(mode)):
            return _writing_into(place, existing)
    from tdagzip.cli.files.replacing import replacing

    return replacing(place, name, source, force=force, durable=durable)


def _behind_link(place: Place, *, chosen: bool) -> os.stat_result | None:
    try:
        return place.status(follow=True)
    except FileError:  # Such as a loop, which matters only if we are to follow it.
        if chosen:
            raise
        return None


@contextmanager
def _writing_into(place: Place, expected: os.stat_result) -> Iterator[OpenFile]:
    with opened(place, os.O_WRONLY, place.name) as target:
        if not os.path.samestat(target.status, expected):
            raise FileError(place.name, "was replaced while it was being opened")
        yield target


def _refuse_same_file(source: OpenFile, target: os.stat_result) -> None:
    # A terminal or a socket has two directions. Anything else would be fed its own output.
    mode = source.status.st_mode
    if stat.S_ISCHR(mode) or stat.S_ISSOCK(mode):
        return
    # Windows gives every pipe the number 0.
    if os.path.samestat(source.status, target) and (target.st_ino or stat.S_ISREG(mode)):
        raise FileError(source.name, "input and output are the same file")
