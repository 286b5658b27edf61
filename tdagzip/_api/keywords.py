"""The keywords of the public calls, for type checkers. See docs/guide/library.md."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from os import PathLike
from typing import IO, TypedDict

from tdagzip._api.prior import Prior

OldFile = str | PathLike[str] | bytes | bytearray | memoryview | IO[bytes]
Old = OldFile | Sequence[OldFile]


class SharedKeywords(TypedDict, total=False):
    threads: int
    executor: Executor | None
    prior: Prior | str | PathLike[str] | None
    patch_from: Old | None


class CompressingKeywords(SharedKeywords, total=False):
    level: int | None
    extreme: bool
    preset: int | None
    model: str
    coder: str | None
    parameters: Mapping[str, int | float | str] | None
    block_size: int | None
    window: int | None
    rsyncable: bool
    unpack: bool
    index: bool
    parity: float | None
    verify: bool


class DecompressingKeywords(SharedKeywords, total=False):
    memory_limit: int | None
    memlimit: int | None
    max_output: int | None


class FileKeywords(CompressingKeywords, DecompressingKeywords, total=False):
    pass
