"""What a caller has asked for, checked, with the defaults that no decoder needs to know."""

from collections.abc import Mapping
from typing import NamedTuple

from tdagzip.encoder.hints import Hint
from tdagzip.encoder.levels import DEFAULT_LEVEL, LEVELS
from tdagzip.methods import papers
from tdagzip.methods.papers import CODERS, PAPERS
from tdagzip.methods.parameters import Value
from tdagzip.methods.prior import PrimedModel

BY_NAME = {paper.name: paper for paper in PAPERS}
MODELS = ("mix", *BY_NAME)

DEFAULT_CODERS = dict.fromkeys(MODELS, "arithmetic") | {"tdag": "huffman"}
# The climb of `definitions` takes 18 bytes for each byte of text, and its tables as much again.
_PAPER_BLOCK_SIZES = {"tdag": 4 << 20, "alz": 16 << 20, "definitions": 8 << 20}


class Resume(NamedTuple):
    """A place in a block where a deflate stream goes on, whose start the block does not have."""

    position: int  # Of the byte in which a deflate block starts.
    bit: int  # The first of that byte's bits that it takes.
    history: bytes  # The stream's last unpacked bytes, up to 32 KiB.


class Settings(NamedTuple):
    """What to compress a block with. `choose` makes valid ones."""

    level: int = DEFAULT_LEVEL  # A key of LEVELS.
    model: str = "mix"
    coder: str = "arithmetic"
    parameters: tuple[tuple[str, int], ...] = ()
    prior: PrimedModel | None = None
    hint: Hint | None = None
    unpack: bool = True  # At the levels that do.
    # What was learned of this block when it was cut.
    resumes: tuple[Resume, ...] = ()
    following: bytes = b""  # The next byte, if a deflate block may end inside that.
    unpacked: int = 0  # About how many bytes its packed items hold.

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
        from tdagzip.encoder.recipes import most_memory

        return 3 * size + most_memory(self.level, size) + (self.prior.memory if self.prior else 0)


def choose(level: int, model: str, coder: str | None, parameters: Mapping[str, Value]) -> Settings:
    """Check what a caller asked for, and fill in the model's own coder if none is named."""
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    if coder is not None and coder not in CODERS:
        raise ValueError(f"coder must be {' or '.join(CODERS)}, not {coder!r}")
    paper = BY_NAME.get(model)
    if paper is None and coder == "huffman":
        raise ValueError(f"the huffman coder needs one of these models: {', '.join(BY_NAME)}")
    known = {one.name: one for one in paper.parameters} if paper else {}
    for name in parameters:
        if name not in known:
            others = f"; it has {', '.join(known)}" if known else ""
            raise ValueError(f"the {model} model has no parameter {name!r}{others}")
    numbers = tuple((name, known[name].number(value)) for name, value in parameters.items())
    return Settings(level, model, coder or DEFAULT_CODERS[model], numbers)
