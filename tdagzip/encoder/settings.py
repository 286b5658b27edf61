"""What a caller has asked for, checked, with the defaults that no decoder needs to know."""

from typing import NamedTuple

from tdagzip.encoder.budget import Budget
from tdagzip.encoder.hints import Hint
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.recipes import most_memory
from tdagzip.methods import papers
from tdagzip.methods.choices import DEFAULT_LEVEL
from tdagzip.methods.papers import BY_NAME
from tdagzip.methods.prior import PrimedModel

# The climb of `definitions` takes 18 bytes for each byte of text, and its tables as much again.
_PAPER_BLOCK_SIZES = {"tdag": 4 << 20, "alz": 16 << 20, "definitions": 8 << 20}

LONGEST_HEADER = 1024  # Of a packed item. So many bytes before a stream are enough to find it by.


class Resume(NamedTuple):
    """A place in a block where a deflate stream goes on, whose start the block does not have."""

    position: int  # Of the byte in which a deflate block starts.
    bit: int  # The first of that byte's bits that it takes.
    history: bytes  # The stream's last unpacked bytes, up to 32 KiB.


class Settings(NamedTuple):
    """What to compress a block with."""

    level: int = DEFAULT_LEVEL  # A key of LEVELS.
    model: str = "mix"
    coder: str = "arithmetic"
    parameters: tuple[tuple[str, int], ...] = ()
    prior: PrimedModel | None = None
    hint: Hint | None = None
    unpack: bool = True  # At the levels that do.
    recodes: bool = True  # Text may be recoded, as there is a round left to plan it again.
    # What was learned of this block when it was cut.
    resumes: tuple[Resume, ...] = ()
    following: bytes = b""  # The next byte, if a deflate block may end inside that.
    unpacked: int = 0  # About how many bytes its packed items hold.
    budget: Budget | None = None  # For its failed guesses, while it is being unpacked.

    @property
    def unpacks(self) -> bool:
        return self.unpack and self.model == "mix" and LEVELS[self.level].unpacks

    @property
    def block_size(self) -> int:
        """The size of block that suits these settings."""
        return _PAPER_BLOCK_SIZES.get(self.model) or LEVELS[self.level].block_size

    def memory(self, size: int) -> int:
        """About how many bytes it takes to compress a block of `size` bytes."""
        if paper := BY_NAME.get(self.model):
            numbers = papers.with_defaults(paper, dict(self.parameters))
            return papers.memory(paper, numbers, size, decoding=False)
        return 3 * size + most_memory(self.level, size) + (self.prior.memory if self.prior else 0)
