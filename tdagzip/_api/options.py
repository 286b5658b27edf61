"""The choices that a caller can make."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from tdagzip._api.buffers import integer
from tdagzip.container.markers import MAX_BLOCK_SIZE, MAX_WINDOW
from tdagzip.methods.choices import DEFAULT_LEVEL, NUMBERS, checked
from tdagzip.methods.parameters import Value

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from tdagzip._api.old_files import OldFiles
    from tdagzip._api.prior import Prior
    from tdagzip.methods.prior import PrimedModel

DEFAULT_PARITY, LEAST_PARITY, MOST_PARITY = 2, 0.01, 100  # In percent.

_SHARED = ("threads", "executor", "prior", "patch_from")
_COMPRESSING = (
    "level",
    "extreme",
    "model",
    "coder",
    "parameters",
    "block_size",
    "window",
    "rsyncable",
    "unpack",
    "index",
    "parity",
    "verify",
    *_SHARED,
)
_DECOMPRESSING = ("memory_limit", "max_output", *_SHARED)
_INTEGERS = ("level", "threads", "block_size", "window", "memory_limit", "max_output")
_LZMA_NAMES = {"preset": "level", "memlimit": "memory_limit"}
_PRESET_EXTREME = 1 << 31  # As in `lzma`.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)  # Each method slows the start.
class Options:
    """The keywords of the public calls, checked."""

    level: int = DEFAULT_LEVEL
    extreme: bool = False
    model: str = "mix"
    coder: str | None = None  # None leaves it to the model.
    parameters: Mapping[str, Value] = field(default_factory=dict)
    block_size: int | None = None  # None leaves it to the level.
    threads: int = 0  # 0 is every core that the process may use.
    memory_limit: int | None = None  # None is DEFAULT_MEMORY_LIMIT, for each block by itself.
    max_output: int | None = None
    executor: Executor | None = None
    prior: Prior | None = None
    window: int | None = None  # None leaves it to the level, unless blocks are asked for.
    patch_from: OldFiles | None = None
    rsyncable: bool = False
    unpack: bool = True
    index: bool = True
    parity: float = 0  # In percent. True is DEFAULT_PARITY.
    verify: bool = False

    @classmethod
    def of(cls, **keywords: Any) -> Options:
        """Take None to mean the default, and `lzma`'s names for ours."""
        for name in keywords.keys() - {*_COMPRESSING, *_DECOMPRESSING, *_LZMA_NAMES}:
            raise TypeError(f"unexpected keyword argument {name!r}")
        given = {name: value for name, value in keywords.items() if value is not None}
        if (preset := integer("preset", given.get("preset", 0))) >= _PRESET_EXTREME:
            given |= {"preset": preset - _PRESET_EXTREME, "extreme": True}
        if given.get("preset") == 0:  # lzma's fastest.
            given["preset"] = min(NUMBERS)
        for theirs, ours in _LZMA_NAMES.items():
            if theirs in given:
                if ours in given:
                    raise TypeError(f"give {ours} or {theirs}, not both")
                given[ours] = given.pop(theirs)
        if "prior" in given:
            from tdagzip._api.prior import as_prior

            given["prior"] = as_prior(given["prior"])
        old = given.pop("patch_from", ())
        options = cls(**given)
        if isinstance(old, list | tuple) and not old:
            return options
        from tdagzip._api.old_files import OldFiles

        old = old if isinstance(old, OldFiles) else OldFiles(old, options)
        return replace(options, patch_from=old)

    def for_compressing(self) -> dict[str, Any]:
        """The keywords for a `Compressor`."""
        return {name: getattr(self, name) for name in _COMPRESSING}

    def for_decompressing(self) -> dict[str, Any]:
        """The keywords for a `Decompressor`."""
        return {name: getattr(self, name) for name in _DECOMPRESSING}

    def __post_init__(self) -> None:
        for name in _INTEGERS:
            if getattr(self, name) is not None or name in ("level", "threads"):
                object.__setattr__(self, name, integer(name, getattr(self, name)))
        _require("level", self.level, min(NUMBERS), max(NUMBERS))
        _require("threads", self.threads, 0)
        if self.block_size is not None:
            _require("block_size", self.block_size, 1, MAX_BLOCK_SIZE)
        if self.window is not None:
            _require("window", self.window, 0, MAX_WINDOW)
        object.__setattr__(self, "parity", _percent(self.parity))
        if self.rsyncable and self.parity:
            raise ValueError("parity would undo rsyncable, as a change alters all later slices")
        if self.rsyncable and (self.window or self.patch_from):
            raise ValueError("rsyncable blocks are independent, so they have no window or old file")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise TypeError(f"executor must be an Executor, not {type(self.executor).__name__}")
        for name in "memory_limit", "max_output":
            if getattr(self, name) is not None:
                _require(name, getattr(self, name), 0)
        checked(self.model, self.coder, self.parameters)
        if self.prior is not None and self.model != "mix":
            raise ValueError(f"a prior needs the mix model, not {self.model}")

    @property
    def primed(self) -> PrimedModel | None:
        """The prior's model."""
        return self.prior._primed if self.prior else None


def _percent(parity: Any) -> float:
    if not hasattr(parity, "__float__"):
        raise TypeError(f"parity must be a number, not {type(parity).__name__}")
    percent = float(DEFAULT_PARITY if parity is True else parity)
    if percent and not LEAST_PARITY <= percent <= MOST_PARITY:
        raise ValueError(f"parity must be {LEAST_PARITY} to {MOST_PARITY} percent, not {percent:g}")
    return percent


def _require(name: str, value: int, least: int, most: int | None = None) -> None:
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if most is not None and value > most:
        raise ValueError(f"{name} must be at most {most}, not {value}")
