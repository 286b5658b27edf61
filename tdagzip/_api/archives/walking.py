"""Goes through a folder in the order of an archive's members, at any depth and through no link."""

import os
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import NamedTuple

from tdagzip._api.archives.names import as_regex
from tdagzip._disk import NO_FOLLOW, is_link

Names = tuple[str, ...]  # A path down from the top folder, which is itself ().


class Entry(NamedTuple):
    """What was found. `path` starts from the open `folder`, good until the next is asked for."""

    names: Names
    status: os.stat_result
    path: str
    folder: int | None


def walk(
    top: str, is_excluded: Callable[[Names], bool], on_error: Callable[[Names, OSError], None]
) -> Iterator[Entry]:
    """Each folder, then its files, then its folders, both by name.

    A folder's contents stay together, because GNU tar sets its mode and time on leaving it.
    Sorting the whole tree by extension is also larger: see docs/guide/archives.md.
    """
    waiting: list[Names] = [()]
    with closing(_Cursor(top)) as cursor:
        while waiting:
            names = waiting.pop()
            try:
                path, folder = cursor.locate(names)
                entry = Entry(
                    names, os.stat(path, dir_fd=folder, follow_symlinks=False), path, folder
                )
                yield entry
                if stat.S_ISDIR(entry.status.st_mode) and not is_link(entry.status):
                    inside = ((*names, name) for name in reversed(cursor.listing(names)))
                    waiting += (one for one in inside if not is_excluded(one))
            except OSError as error:
                on_error(names, error)


def _rank(entry: os.DirEntry[str]) -> tuple[bool, bytes]:
    """Names are compared as bytes, which no locale changes."""
    return entry.is_dir(follow_symlinks=False), os.fsencode(entry.name)


class _Cursor:
    """Keeps one folder open, so that depth is bounded neither by open files nor by path lengths."""

    def __init__(self, top: str) -> None:
        self._top = os.path.realpath(top)
        if os.name == "nt" and not self._top.startswith("\\\\?\\"):  # This lifts the limit of 260.
            self._top = "\\\\?\\" + re.sub(r"^\\\\", r"UNC\\", self._top)
        self._by_path = os.open not in os.supports_dir_fd
        self._names: Names = ()
        self._fd: int | None = None

    def locate(self, names: Names) -> tuple[str, int | None]:
        """A path, and the open folder that it starts from."""
        if self._by_path or not names:
            return os.path.join(self._top, *names), None
        return names[-1], self._enter(names[:-1])

    def listing(self, names: Names) -> list[str]:
        """What a folder holds, in order."""
        with os.scandir(self.locate(names)[0] if self._by_path else self._enter(names)) as entries:
            return [entry.name for entry in sorted(entries, key=_rank)]

    def _enter(self, names: Names) -> int:
        flags = os.O_RDONLY | os.O_DIRECTORY | NO_FOLLOW
        if self._fd is None or names[: len(self._names)] != self._names:
            self.close()  # Start again from the top, as ".." may no longer be where we came from.
            self._names, self._fd = (), os.open(self._top, flags)
        for name in names[len(self._names) :]:
            outer, self._fd = self._fd, os.open(name, flags, dir_fd=self._fd)
            self._names += (name,)
            os.close(outer)
        return self._fd

    def close(self) -> None:
        if self._fd is not None:
            os.close(self._fd)
            self._fd = None


def excluder(patterns: Iterable[str], tops: Iterable[str]) -> Callable[[Names], bool]:
    """As in tar, a pattern may start at any name in a path, and its wildcards match slashes.

    One with a slash may also start in any of `tops`, the ways to spell the top folder. Others may
    not, or "test*" would leave nothing of a folder named "tests".
    """
    globs = [pattern.replace(os.sep, "/").rstrip("/") for pattern in patterns]
    starts = {top.replace(os.sep, "/").rstrip("/") + "/" for top in tops}
    rules = [
        (re.compile("(?s:.*/)?" + as_regex(glob)), starts if "/" in glob else {""})
        for glob in globs
    ]
    return lambda names: any(
        rule.match(start + "/".join(names)) for rule, starts in rules for start in starts
    )
