"""Rewrites a command line from the habits of gzip, pigz, xz and zstd into our own flags."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping

from tdagzip.methods.choices import NUMBERS

LONG_WINDOW = "4G"
PARITY = 2  # Percent.
_ALL_MEMORY = "1024T"


def _memory_limit(value: str) -> list[str]:
    """xz also takes 0 or "max" for no limit, and a share of the machine's memory."""
    if value in ("0", "max"):
        value = _ALL_MEMORY
    elif re.fullmatch("[0-9]{1,3}%", value) and hasattr(os, "sysconf"):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        value = str(memory * int(value[:-1]) // 100)
    return [f"--memory-limit={value}"]


_PLAIN: dict[str, list[str]] = {
    "--uncompress": ["--decompress"],
    "--single-thread": ["--threads=1"],
    # These ask for what we always do, or could only make the output smaller or less checked.
    **{flag: [] for flag in ("-Q", "--no-warn", "--no-adjust", "--no-time", "--ultra", "--adapt")},
    **{flag: [] for flag in ("--check", "--no-check", "--no-sync", "--progress")},
    # click would take a value for these from the next argument.
    "--long": [f"--long={LONG_WINDOW}"],
    "--parity": [f"--parity={PARITY}"],
}
_WITH_VALUE: dict[str, Callable[[str], list[str]]] = {
    **dict.fromkeys(("-M", "--memlimit", "--memlimit-decompress", "--memory"), _memory_limit),
    **dict.fromkeys(("-p", "--processes"), lambda count: [f"--threads={count}"]),
    **dict.fromkeys(("-C", "--check", "--adapt", "--size-hint", "--stream-size"), lambda _: []),
    "--fast": lambda _: ["--fast"],
}
_CHECKS = ("none", "crc32", "crc64", "sha256")  # xz's, which may follow --check as a word.


def level_for(digits: str, spelled: str, note: Callable[[str], None]) -> int:
    """The level for a number that may be another program's, which the user has `spelled` so."""
    number = int(digits.lstrip("0")[:9] or 0)
    if number > max(NUMBERS):
        note(f"{spelled} is taken as {max(NUMBERS)}, the top level")
    return min(max(number, min(NUMBERS)), max(NUMBERS))


def rewritten(
    args: list[str],
    valued: Collection[str],
    note: Callable[[str], None],
    spellings: Mapping[str, str] = {},
) -> list[str]:
    """`args` in our own flags, with these `spellings`. Those that are `valued` take a value."""
    found: list[str] = []
    rest = args[::-1]
    while rest:
        arg = rest.pop()
        if arg == "--":
            return [*found, arg, *reversed(rest)]
        if arg == "-" or not arg.startswith("-"):
            found.append(arg)
            continue
        for flag, value in _flags_in(arg, {*valued, *_WITH_VALUE}):
            is_bare = flag == "--fast" or (flag in _PLAIN and not _is_check(flag, rest))
            if value is None and not is_bare and rest and (flag in valued or flag in _WITH_VALUE):
                value = rest.pop()
            if flag == "-C" and {"--extract", "--archive"} & set(args):  # tar's, and not xz's.
                flag = "--directory"
            found += _ours(spellings.get(flag, flag), value, note)
    return found


def _is_check(flag: str, rest: list[str]) -> bool:
    return flag == "--check" and bool(rest) and rest[-1] in _CHECKS


def _flags_in(arg: str, valued: Collection[str]) -> Iterator[tuple[str, str | None]]:
    """Each flag in one argument, with any value that is attached to it."""
    if arg.startswith("--"):
        flag, equals, value = arg.partition("=")
        yield flag, value if equals else None
        return
    for found in re.finditer("[0-9]+|.", arg[1:], re.DOTALL):
        if (flag := f"-{found[0]}") in valued:
            yield flag, arg[1 + found.end() :] or None
            return
        yield ("-\N{HYPHEN}" if flag == "--" else flag), None  # "--" would end the options.


def _ours(flag: str, value: str | None, note: Callable[[str], None]) -> list[str]:
    if re.fullmatch("-[0-9]+", flag):
        return [f"-{level_for(flag[1:], flag, note)}"]
    if value is None:
        return _PLAIN.get(flag, [flag])
    if flag in _WITH_VALUE:
        return _WITH_VALUE[flag](value)
    return [f"{flag}={value}"] if flag.startswith("--") else [flag, value]
