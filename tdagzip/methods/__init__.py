"""Joins a model to a coder: a block's bytes to a payload and back, with no I/O."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.methods import mix, papers
from tdagzip.methods.papers import CODERS, PAPERS
from tdagzip.methods.parameters import Value
from tdagzip.planning import classify, recipes

STORED, MIX, PRIMED = 0, 1, 5
_BY_NAME = {paper.name: paper for paper in PAPERS}
_BY_METHOD = {paper.method: paper for paper in PAPERS}
MODELS = ("mix", *_BY_NAME)

PRIOR_ID_LENGTH = 4
LONGEST_PRIMED = 1 << 18  # Part of the format. A longer block has enough of its own to learn from.
_LONGEST_RECORD = 4096  # If its prior halves a block this short, a blank model is not worth a try.


class Knowledge(Protocol):
    """What a block needs of a prior. prior/primed.py has it, and loads only if one is used."""

    id: bytes

    def encode(self, text: bytes, room: int) -> bytes | None: ...
    def decode(self, code: bytes, size: int) -> bytes: ...


class Settings(NamedTuple):
    """What to compress a block with. `choose` makes valid ones."""

    level: int = 6
    model: str = "mix"
    coder: str = "arithmetic"
    parameters: tuple[tuple[str, int], ...] = ()
    prior: Knowledge | None = None

    @property
    def block_size(self) -> int:
        """The size of block that suits these settings."""
        paper = _BY_NAME.get(self.model)
        return paper.block_size if paper else recipes.BLOCK_SIZES[self.level]

    def memory(self, size: int) -> int:
        """About how many bytes it takes to compress a block of `size` bytes."""
        if paper := _BY_NAME.get(self.model):
            numbers = papers.with_defaults(paper, dict(self.parameters))
            return papers.memory(paper, numbers, size, decoding=False)
        models = (recipes.recipe_for(kind, self.level, size) for kind in classify.KINDS)
        return 3 * size + max(recipe.memory(size) for recipe in models)


def choose(level: int, model: str, coder: str | None, parameters: Mapping[str, Value]) -> Settings:
    """Check what a caller asked for, and fill in the model's own coder if none is named."""
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    if coder is not None and coder not in CODERS:
        raise ValueError(f"coder must be {' or '.join(CODERS)}, not {coder!r}")
    paper = _BY_NAME.get(model)
    if paper is None and coder == "huffman":
        raise ValueError(f"the huffman coder needs one of these models: {', '.join(_BY_NAME)}")
    known = {one.name: one for one in paper.parameters} if paper else {}
    for name in parameters:
        if name not in known:
            others = f"; it has {', '.join(known)}" if known else ""
            raise ValueError(f"the {model} model has no parameter {name!r}{others}")
    numbers = tuple((name, known[name].number(value)) for name, value in parameters.items())
    return Settings(level, model, coder or (paper.default_coder if paper else CODERS[0]), numbers)


def encode(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """Return a method's number and its payload, which is never longer than `data`."""
    if settings.prior is None or len(data) > LONGEST_PRIMED:
        return _encode_blank(data, settings)
    code = settings.prior.encode(data, len(data) - PRIOR_ID_LENGTH - 1)
    if code is not None and 2 * len(code) <= len(data) <= _LONGEST_RECORD:
        return PRIMED, code
    method, payload = _encode_blank(data, settings)
    if code is not None and len(code) + PRIOR_ID_LENGTH < len(payload):
        return PRIMED, code
    return method, payload


def _encode_blank(data: bytes, settings: Settings) -> tuple[int, bytes]:
    if paper := _BY_NAME.get(settings.model):
        method = paper.method
        payload = papers.encode(paper, settings.coder, dict(settings.parameters), data)
    else:
        method, payload = MIX, mix.encode(data, settings.level)
    return (STORED, data) if payload is None else (method, payload)


def decode(method: int, payload: bytes, size: int, prior: Knowledge | None = None) -> bytes:
    """Return the `size` bytes that `payload` stands for. Only PRIMED needs the `prior`."""
    if method == PRIMED:
        assert prior is not None
        if size > LONGEST_PRIMED:
            raise CorruptError("the block is too long for a prior")
        return prior.decode(payload, size)
    if method == MIX:
        return mix.decode(payload, size)
    if method in _BY_METHOD:
        return papers.decode(_BY_METHOD[method], payload, size)
    if method != STORED:
        raise UnsupportedError(f"unknown method {method}")
    if len(payload) != size:
        raise CorruptError("a stored block has the wrong length")
    return payload


def memory_to_decode(method: int, payload: bytes, size: int) -> int:
    """About how many bytes `decode` needs. Raises CorruptError if the head is damaged."""
    if method == PRIMED:  # The prior's own tables are the caller's choice, not the block's.
        return len(payload) + 2 * size
    if method == MIX:
        return mix.memory_to_decode(payload, size)
    if paper := _BY_METHOD.get(method):
        _, numbers = papers.read_head(paper, Reader(payload))
        return papers.memory(paper, numbers, size, decoding=True)
    return size


def name_of(method: int, payload: bytes) -> str:
    """A block's method in words, with the coder if the model has a choice of them."""
    if paper := _BY_METHOD.get(method):
        return f"{paper.name}/{papers.read_head(paper, Reader(payload))[0]}"
    return {STORED: "stored", MIX: "mix", PRIMED: "prior"}.get(method, f"unknown-{method}")
