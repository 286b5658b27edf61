"""The choices that a caller can make."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tdagzip.format.records import MAX_BLOCK_SIZE
from tdagzip.methods import Settings, choose
from tdagzip.methods.parameters import Value

LEVELS = range(1, 10)
DEFAULT_LEVEL = 6
DEFAULT_MEMORY_LIMIT = 2 << 30


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to compress. Decompression looks at `threads` and the limits alone."""

    level: int = DEFAULT_LEVEL
    model: str = "mix"
    coder: str | None = None  # None leaves it to the model.
    parameters: Mapping[str, Value] = field(default_factory=dict)
    block_size: int | None = None  # None leaves it to the level.
    threads: int = 0  # 0 is every core that the process may use.
    memory_limit: int | None = None  # None is DEFAULT_MEMORY_LIMIT, for each block by itself.
    max_output: int | None = None

    def __post_init__(self) -> None:
        _require("level", self.level, LEVELS[0], LEVELS[-1])
        _require("threads", self.threads, 0)
        if self.block_size is not None:
            _require("block_size", self.block_size, 1, MAX_BLOCK_SIZE)
        for name in "memory_limit", "max_output":
            if getattr(self, name) is not None:
                _require(name, getattr(self, name), 0)
        choose(self.level, self.model, self.coder, self.parameters)

    @property
    def settings(self) -> Settings:
        """The part that decides how one block is coded."""
        return choose(self.level, self.model, self.coder, self.parameters)


def _require(name: str, value: object, least: int, most: int | None = None) -> None:
    if not isinstance(value, int):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if most is not None and value > most:
        raise ValueError(f"{name} must be at most {most}, not {value}")
