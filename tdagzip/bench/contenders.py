"""The compressors that can be measured, and the names by which users choose them."""

import re
import shutil
import subprocess
from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import NamedTuple

import tdagzip
from tdagzip.bench import fgk, lzw
from tdagzip.methods.choices import DEFAULT_CODERS, DEFAULT_LEVEL, NUMBERS
from tdagzip.methods.papers import BY_NAME, CODERS


class Family(NamedTuple):
    """A compressor. Its setting is a level or a coder, and is "" if it offers no choice."""

    encode: Callable[[str, bytes], bytes]
    decode: Callable[[bytes], bytes]
    settings: tuple[str, ...] = ()
    default: str = ""
    module: str | None = None  # A part of the standard library that a Python may be built without.
    program: str | None = None

    def is_installed(self) -> bool:
        try:
            if self.module:
                import_module(self.module)
        except ImportError:
            return False
        return self.program is None or shutil.which(self.program) is not None


class Contender(NamedTuple):
    """A family's name, and one of its settings."""

    family: str
    setting: str = ""

    @property
    def name(self) -> str:
        return f"{self.family}:{self.setting}" if self.setting else self.family

    def encode(self, text: bytes) -> bytes:
        return FAMILIES[self.family].encode(self.setting, text)

    def decode(self, code: bytes) -> bytes:
        return FAMILIES[self.family].decode(code)


def _levels(first: int, last: int) -> tuple[str, ...]:
    return tuple(map(str, range(first, last + 1)))


def _paper(model: str, coder: str, text: bytes) -> bytes:
    return tdagzip.compress(text, model=model, coder=coder, threads=1)


def _library(module: str, first: int, level_name: str, **fixed: int) -> Family:
    return Family(
        lambda level, text: import_module(module).compress(
            text, **{level_name: int(level)}, **fixed
        ),
        lambda code: import_module(module).decompress(code),
        _levels(first, 9),
        "9",
        module=module,
    )


def _pipe(command: str, data: bytes) -> bytes:
    words = command.split()
    done = subprocess.run(words, input=data, capture_output=True, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise OSError(f"{words[0]} ended with status {done.returncode}: {said or 'no message'}")
    return done.stdout


def _program(name: str, flags: str, levels: tuple[str, ...] = (), default: str = "") -> Family:
    return Family(
        lambda level, text: _pipe(f"{name} -c {flags.format(level=level, size=len(text))}", text),
        partial(_pipe, f"{name} -c -d"),
        levels,
        default,
        program=name,
    )


_decompress = partial(tdagzip.decompress, threads=1)

OURS = {
    "mix": Family(
        lambda level, text: tdagzip.compress(text, level=int(level), threads=1),
        _decompress,
        _levels(min(NUMBERS), max(NUMBERS)),
        str(DEFAULT_LEVEL),
    ),
    **{
        paper.name: Family(
            partial(_paper, paper.name), _decompress, CODERS, DEFAULT_CODERS[paper.name]
        )
        for paper in BY_NAME.values()
    },
}
FAMILIES = {
    **OURS,
    "gzip": _library("gzip", 1, "compresslevel", mtime=0),
    "lzw": Family(lambda _, text: lzw.encode(text), lzw.decode),
    "fgk": Family(lambda _, text: fgk.encode(text), fgk.decode),
    "bzip2": _library("bz2", 1, "compresslevel"),
    "xz": _library("lzma", 0, "preset"),
    # Told the size, zstd fits its tables to the input, as it does for a named file.
    "zstd": _program(
        "zstd", "--single-thread --ultra -{level} --stream-size={size}", _levels(1, 22), "19"
    ),
    "brotli": _program("brotli", "-q {level}", _levels(0, 11), "11"),
    "bzip3": _program("bzip3", "-e"),
}


def choose(lists: Iterable[str]) -> list[Contender]:
    """Read lists such as "mix:1-9,tdag:all,xz". A ValueError says what is wrong with one."""
    words = [word.strip() for text in lists for word in text.lower().split(",") if word.strip()]
    if not words:
        raise ValueError("no method is named")
    return list(dict.fromkeys(one for word in words for one in _expand(word)))


def _expand(word: str) -> list[Contender]:
    name, colon, wanted = (part.strip() for part in word.partition(":"))
    if name not in FAMILIES:
        raise ValueError(f"{name!r} is not one of {', '.join(FAMILIES)}")
    family = FAMILIES[name]
    known = family.settings
    span = re.fullmatch(r"([0-9]+) *- *([0-9]+)", wanted)
    if not colon:
        settings: tuple[str, ...] = (family.default,)
    elif wanted == "all":
        settings = known or ("",)
    elif wanted in known:
        settings = (wanted,)
    elif span and span[1] in known and span[2] in known:
        settings = _levels(*sorted(map(int, span.groups())))
    elif not known:
        raise ValueError(f"{name} has no levels")
    elif known[0].isdigit():
        raise ValueError(f"{name} has the levels {known[0]} to {known[-1]}, not {wanted!r}")
    else:
        raise ValueError(f"{name} takes {' or '.join(known)}, not {wanted!r}")
    if not family.is_installed():
        raise ValueError(f"{name} is not installed")
    return [Contender(name, setting) for setting in settings]
