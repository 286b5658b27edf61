"""Members' names: as text, as safe paths, and as what a user's names and patterns select."""

import fnmatch
import os
import re
import tarfile
from collections.abc import Iterable
from itertools import accumulate

from tdagzip.formats.tar.headers import Member

_LONGEST_NAME = 8192  # No system takes such a path, and checking its folders would take long.
ON_WINDOWS = os.name == "nt"
# A drive or a stream, another separator, what no name may hold, an end that Windows would drop,
# and the devices, which are in every folder and under any extension.
_NOT_ON_WINDOWS = re.compile(
    r'.*[:\\<>"|?*\x00-\x1f].*|.*[. ]'
    r"|(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\..*)?",
    re.IGNORECASE | re.DOTALL,
)
_CLASSES = {"alpha": "a-zA-Z", "alnum": "a-zA-Z0-9", "digit": "0-9", "xdigit": "0-9a-fA-F"}
_CLASSES |= {"lower": "a-z", "upper": "A-Z", "blank": " \t", "space": " \t-\r"}


class RefusedError(Exception):
    """One member is not extracted, for the cause that this gives."""


def as_text(stored: bytes) -> str:
    """As `tarfile` reads a name. Bytes that are not text survive the way back to a file's name."""
    return stored.decode(tarfile.ENCODING, "surrogateescape")


def plain(name: str) -> str:
    """One spelling for "a/b", "./a//b" and "a/b/"."""
    return "/" * name.startswith("/") + "/".join(p for p in name.split("/") if p not in ("", "."))


def safe_path(stored: bytes, whose: str = "its name") -> str:
    """The `plain` name, if it can only mean a file under the folder that it is joined to."""
    name = plain(as_text(stored))
    if len(name) > _LONGEST_NAME:
        raise RefusedError(f"{whose} is too long")
    if name.startswith("/"):
        raise RefusedError(f"{whose} is absolute")
    if ".." in (parts := name.split("/")):
        raise RefusedError(f"{whose} has '..' in it")
    if ON_WINDOWS and any(map(_NOT_ON_WINDOWS.fullmatch, parts)):
        raise RefusedError(f"{whose} cannot be a file's on Windows")
    return name


def as_regex(glob: str) -> str:
    """A shell's pattern. Python's own lack the backslash, "[^" and "[:digit:]"."""
    glob = re.sub(r"\[:(\w+):\]", lambda found: _CLASSES.get(found[1], found[0]), glob)

    def respell(found: re.Match[str]) -> str:
        if (escaped := found[1]) is None:
            return re.sub(r"^\[\^", "[!", found[0])
        return f"[{escaped}]" if escaped in "*?[" else escaped

    return fnmatch.translate(re.sub(r"(?s)\\(.)|\[[!^]?.[^]]*\]", respell, glob))


class Selection:
    """Selects the members that some names or patterns match, and all that is under those.

    As with tar, `*` also matches `/`. A pattern also matches a name that is spelled just as it is.
    """

    def __init__(self, patterns: Iterable[str]) -> None:
        self._unmatched = {plain(pattern.replace(os.sep, "/")): pattern for pattern in patterns}
        self._names = set(self._unmatched)
        self._longest = max(map(len, self._names), default=0)
        self._patterns = [
            (name, re.compile(as_regex(name)), re.compile(as_regex(name + "/*")))
            for name in self._names
            if set(name) & set("*?[")
        ]

    def __call__(self, member: Member) -> bool:
        name = plain(as_text(member.name))
        above = accumulate(name[: self._longest + 1].split("/"), "{}/{}".format)
        matches = self._names.intersection(["", *above])
        matches.update(
            pattern for pattern, it, under in self._patterns if it.match(name) or under.match(name)
        )
        for match in matches:
            self._unmatched.pop(match, None)
        return bool(matches)

    @property
    def unmatched(self) -> list[str]:
        """Those that have selected nothing so far, as they were given."""
        return list(self._unmatched.values())
