"""Finds the regular files under a folder for -r, at any depth and through no link."""

import os
import stat
from collections.abc import Iterator
from contextlib import closing

from tdagzip._disk import NO_FOLLOW, is_link
from tdagzip.cli.files.handles import FileError, Place, blaming
from tdagzip.cli.files.replacing import is_temporary
from tdagzip.cli.messages import VERBOSE, report, warn


def walk(top: Place) -> Iterator[Place | FileError]:
    """Yield each file in order of name, and an error for each thing that cannot be looked at.

    A place is good only until the next is asked for. A folder is listed before its first file is
    yielded, so nothing that the caller makes in it is found.
    """
    with closing(_Trail() if os.open in os.supports_dir_fd else _TrailOfPaths()) as trail:
        place: Place | None = top
        while place:
            try:
                status = place.status(follow=False)
                if status and stat.S_ISDIR(status.st_mode) and not is_link(status):
                    trail.enter(place)
                elif status and _is_input(place, status):
                    yield place
            except FileError as error:
                yield error
            try:
                place = trail.advance()
            except FileError as error:
                yield error
                return


def _is_input(place: Place, status: os.stat_result) -> bool:
    if is_link(status):
        warn(f"{place.name}: skipped, because it is a symbolic link")
    elif not stat.S_ISREG(status.st_mode):
        warn(f"{place.name}: skipped, because it is not a regular file")
    elif is_temporary(os.path.basename(place.path)):
        report(f"{place.name}: skipped, because it is another run's temporary file", VERBOSE)
    elif os.path.samestat(status, os.fstat(1)) or os.path.samestat(status, os.fstat(2)):
        warn(f"{place.name}: skipped, because this command is writing to it")
    else:
        return True
    return False


class _Trail:
    """The folders from the top down to the one being listed.

    Only the last is open, so depth is bounded neither by open files nor by the length of a path.
    The way back is "..", checked against what we came through.
    """

    def __init__(self) -> None:
        self._fd: int | None = None
        self._folders: list[tuple[str, os.stat_result, Iterator[str]]] = []

    def enter(self, place: Place) -> None:
        """Go down into a folder. If that fails, nothing has changed."""
        with blaming(place.name):
            fd = _open_folder(place.path, place.folder)
            try:
                # Unlike fstat, this fails if we may list the folder but could not leave it.
                status = os.stat(os.curdir, dir_fd=fd)
                names = sorted(os.listdir(fd))
            except OSError:
                os.close(fd)
                raise
        self.close()
        self._fd = fd
        self._folders.append((place.name, status, iter(names)))

    def advance(self) -> Place | None:
        """Return the next entry, going up out of the folders that are done."""
        while self._folders:
            above, _, names = self._folders[-1]
            if name := next(names, None):
                return Place(name, self._fd, above)
            self._folders.pop()
            if self._folders:
                with blaming(above):
                    fd = _open_folder(os.pardir, self._fd)
                self.close()
                self._fd = fd
                if not os.path.samestat(os.fstat(fd), self._folders[-1][1]):
                    raise FileError(above, "was moved; the rest of its tree was not done")
        return None

    def close(self) -> None:
        """Close the open folder."""
        if self._fd is not None:
            os.close(self._fd)
            self._fd = None


class _TrailOfPaths:
    """The same, for a system that cannot open a folder."""

    def __init__(self) -> None:
        self._waiting: list[Place] = []

    def enter(self, place: Place) -> None:
        with blaming(place.name):
            names = sorted(os.listdir(place.path), reverse=True)
        self._waiting += (Place(os.path.join(place.path, name), None, place.path) for name in names)

    def advance(self) -> Place | None:
        return self._waiting.pop() if self._waiting else None

    def close(self) -> None:
        self._waiting.clear()


def _open_folder(path: str, folder: int | None) -> int:
    return os.open(path, os.O_RDONLY | os.O_DIRECTORY | NO_FOLLOW, dir_fd=folder)
