"""Finds the commands, and their times, in a history as a shell saves or prints it."""

import os
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

_STAMP = re.compile(r"#\+?(\d{9,11})\s*")  # bash's, or tcsh's with the plus.
_PRINTED_STAMP = re.compile(r"# (.*\d:\d\d.*)")  # From fish's `history --show-time`.
_ZSH = re.compile(r": *(\d{9,11}):\d+;(.*)")
_FISH_CMD, _FISH_WHEN = "- cmd: ", re.compile(r"\s+when: *(\d+)")
_NUMBERED = re.compile(r" *(\d+)(?:[* ] |\*?\t)\s*(.*)")
_PRINTED_TIME = re.compile(
    r"\[?((?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T_-]+)?\d\d?:\d\d(?::\d\d)?(?: ?[AP]M| ?[-+]\d{4})?"
    r"|\d{10})\]?(?: *[-:|])?\s+(.*)"
)
_LIBEDIT = "_HiStOrY_V2_"
_QUOTED = re.compile(r"""\\.|'[^']*'|"(?:\\.|[^"\\])*"|(?<!\S)#[^\n]*""", re.DOTALL)
_OPENERS, _CLOSERS = "if|for|while|until|case|select|[{]", "fi|done|esac|[}]"


class Entry(NamedTuple):
    """A command, and its time as it was written, if it has one."""

    command: str
    time: str = ""


def entries_in(text: str, path: str) -> list[Entry] | None:
    """The commands in `text`, oldest first, or None if nothing shows it to be a history."""
    lines = text.split("\n")
    if (reader := _reader_for(lines, os.path.basename(path).lower())) is None:
        return None
    return [Entry(command, time) for given, time in reader(lines) if (command := given.strip())]


def _reader_for(lines: list[str], name: str) -> Callable[[list[str]], Iterator[Entry]] | None:
    filled = [line for line in lines if line.strip()]
    if not filled:
        return None
    if filled[0] == _LIBEDIT:
        return _libedit
    if _is_numbered(filled):
        return _numbered
    if 3 * sum(line.startswith((_FISH_CMD, "  ")) for line in filled) > 2 * len(filled) and any(
        line.startswith(_FISH_CMD) for line in filled
    ):
        return _fish
    if any(map(_ZSH.fullmatch, filled)) or re.search("zsh.?hist|zhist|histfile", name):
        return _zsh
    if any(map(_STAMP.fullmatch, filled)):
        return _bash
    if _PRINTED_STAMP.fullmatch(filled[0]) and 3 * _count(_PRINTED_STAMP, filled) > len(filled):
        return _fish_printed
    return _powershell if name.endswith("host_history.txt") else None


def _count(pattern: re.Pattern[str], lines: list[str]) -> int:
    return sum(bool(pattern.fullmatch(line)) for line in lines)


def _is_numbered(lines: list[str]) -> bool:
    """Whether most lines have the next number, and then something that is no number."""
    found = [one for line in lines if (one := _NUMBERED.fullmatch(line) or _in_table(line))]
    steps = sum(int(b[1]) == int(a[1]) + 1 for a, b in pairwise(found))
    return 2 * steps >= len(lines) > 2 and any(re.search(r"[^\W\d]", one[2]) for one in found)


def _in_table(line: str) -> re.Match[str] | None:
    """PowerShell's `Get-History` has one space after the number, and perhaps a duration."""
    return re.fullmatch(r" +(\d+) (?: *[\d:]+[.,]\d{3} )?(.*)", line)


def _numbered(lines: list[str]) -> Iterator[Entry]:
    """What `history` and `fc -l` print. A line with no next number goes on with the last."""
    entries: list[Entry] = []
    is_table = bool(re.match(r"\s*Id +(Duration +)?CommandLine", "\n".join(lines[:3])))
    last = -1
    for line in lines:
        found = _in_table(line) if is_table else _NUMBERED.fullmatch(line)
        if found and (int(found[1]) > last or not _is_open(entries[-1].command)):
            timed, last = _PRINTED_TIME.fullmatch(found[2]), int(found[1])
            entries.append(Entry(timed[2], timed[1]) if timed else Entry(found[2]))
        elif entries:
            entries[-1] = entries[-1]._replace(command=f"{entries[-1].command}\n{line}")
    return iter(entries)


def _bash(lines: list[str]) -> Iterator[Entry]:
    """Shells that save no times may share the file, so only an unfinished line is continued."""
    command, time = "", ""
    for line in lines:
        if stamp := _STAMP.fullmatch(line):
            yield Entry(command, time)
            command, time = "", stamp[1]
            continue
        command = f"{command}\n{line}" if command else line
        if command.strip() and not (time and _is_open(command)):
            yield Entry(command, time)
            command = time = ""
    yield Entry(command, time)


def _is_open(command: str) -> bool:
    """Whether a shell would ask for another line. A very long one is taken to have ended."""
    if command.count("\n") > 200:
        return False
    if here := re.search(r"""(?<!<)<<-? *['"\\]?([A-Za-z_]\w*)""", command):
        return not re.search(rf"(?m)^\s*{here[1]}$", command)
    plain = _QUOTED.sub("_", command).rstrip()
    opened, closed = (
        len(re.findall(rf"(?:^|[;&|(){{\n]|\b(?:do|then|else))\s*(?:{words})(?![^\s;&|)])", plain))
        for words in (_OPENERS, _CLOSERS)
    )
    unfinished = re.search(r"""['"]|(\\|&&|\|)$""", plain)
    return bool(unfinished) or opened > closed or plain.count("(") > plain.count(")")


def _zsh(lines: list[str]) -> Iterator[Entry]:
    for command in _continued(lines, "\\"):
        first, newline, rest = command.partition("\n")
        found = _ZSH.fullmatch(first)
        yield Entry(found[2] + newline + rest, found[1]) if found else Entry(command)


def _powershell(lines: list[str]) -> Iterator[Entry]:
    return map(Entry, _continued(lines, "`"))


def _continued(lines: list[str], mark: str) -> Iterator[str]:
    """A line that ends in `mark` goes on in the next, unless a crash has cut it off there."""
    parts: list[str] = []
    for line in [*lines, ""]:
        if parts and _ZSH.fullmatch(line):
            yield "\n".join(parts)
            parts = []
        parts.append(line.removesuffix(mark))
        if not line.endswith(mark):
            yield "\n".join(parts)
            parts = []


def _fish(lines: list[str]) -> Iterator[Entry]:
    for line, following in pairwise([*lines, ""]):
        if line.startswith(_FISH_CMD):
            command = re.sub(r"\\([\\n])", lambda one: one[1].replace("n", "\n"), line)
            when = _FISH_WHEN.match(following)
            yield Entry(command.removeprefix(_FISH_CMD), when[1] if when else "")


def _fish_printed(lines: list[str]) -> Iterator[Entry]:
    """The newest is first."""
    parts = re.split(f"(?m)^{_PRINTED_STAMP.pattern}$", "\n".join(lines))
    return map(Entry, parts[:1:-2], parts[-2::-2])


def _libedit(lines: list[str]) -> Iterator[Entry]:
    """Python, psql and others save so on macOS and BSD."""
    for line in lines:
        if line != _LIBEDIT:
            yield Entry(re.sub(r"\\([01][0-7]{2})", lambda one: chr(int(one[1], 8)), line))
