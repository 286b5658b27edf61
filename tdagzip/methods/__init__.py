"""A method turns a block's payload back into its bytes. METHODS finds each by its id.

Each method's module also writes its payloads, from what encoder/ has chosen.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple, Protocol

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.formats.streams import Kind
from tdagzip.methods import papers
from tdagzip.methods.mix.started import StartedModel
from tdagzip.methods.mix.starts import FULL, LIGHT
from tdagzip.methods.prior import LONGEST_PRIMED, PrimedModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree import decoding, payload
from tdagzip.methods.tree.nodes import CodedStream, Leaf, Tree

# The ids are part of the format. The papers' models have 2 to 4, and 8.
STORED, FIRST_LAYOUT, PRIMED, TREE = 0, 1, 5, 6
# Each of these is a tree of one leaf, whose payload is only the code of this model.
STARTED = {10: StartedModel(LIGHT), 11: StartedModel(FULL)}


class Method(Protocol):
    """All that can be done with the `payload` of a block of `size` bytes.

    Each function raises CorruptError or UnsupportedError if it cannot read as far as it needs to.
    """

    def name(self, payload: bytes, /) -> str:
        """The method in a word, for listings."""

    def decode(self, payload: bytes, size: int, prior: PrimedModel | None, /) -> bytes:
        """The block's bytes."""

    def memory(self, payload: bytes, size: int, /) -> int:
        """About how many bytes `decode` needs, its result included."""

    def contents(self, payload: bytes, size: int, /) -> Iterable[tuple[str, int, int]]:
        """Each kind of data in the block, with its original and compressed bytes."""


class _Whole:
    """A method that treats all of a block alike."""

    def name(self, payload: bytes) -> str:
        raise NotImplementedError

    def contents(self, payload: bytes, size: int) -> Iterable[tuple[str, int, int]]:
        return [(self.name(payload), size, len(payload))]


class _Stored(_Whole):
    def name(self, payload: bytes) -> str:
        return "stored"

    def decode(self, payload: bytes, size: int, prior: PrimedModel | None) -> bytes:
        return AS_IS.decode(payload, size)

    def memory(self, payload: bytes, size: int) -> int:
        return size


class _Primed(_Whole):
    def name(self, payload: bytes) -> str:
        return "prior"

    def decode(self, payload: bytes, size: int, prior: PrimedModel | None) -> bytes:
        assert prior is not None
        if size > LONGEST_PRIMED:
            raise CorruptError("the block is too long for a prior")
        return prior.decode(payload, size)

    def memory(self, payload: bytes, size: int) -> int:
        return len(payload) + 2 * size  # Whoever has the prior adds its own.


class _Paper(_Whole):
    def __init__(self, paper: papers.Paper) -> None:
        self._paper = paper

    def name(self, payload: bytes) -> str:
        coder, _ = papers.read_head(self._paper, Reader(payload))
        return f"{self._paper.name}/{coder}"

    def decode(self, payload: bytes, size: int, prior: PrimedModel | None) -> bytes:
        return papers.decode(self._paper, payload, size)

    def memory(self, payload: bytes, size: int) -> int:
        _, numbers = papers.read_head(self._paper, Reader(payload))
        return papers.memory(self._paper, numbers, size, decoding=True)


class _Tree(NamedTuple):
    read: Callable[[bytes, int], Tree]

    def name(self, payload: bytes) -> str:
        return "mix"

    def decode(self, payload: bytes, size: int, prior: PrimedModel | None) -> bytes:
        return decoding.decode(self.read(payload, size))

    def memory(self, payload: bytes, size: int) -> int:
        return 2 * len(payload) + decoding.memory(self.read(payload, size))

    def contents(self, payload: bytes, size: int) -> Iterable[tuple[str, int, int]]:
        from tdagzip.methods.tree.contents import contents

        return contents(self.read(payload, size))


def _read_first_layout(payload: bytes, size: int) -> Tree:
    from tdagzip.methods.tree import first_layout

    return first_layout.read(payload, size)


def _read_started(model: StartedModel, payload: bytes, size: int) -> Tree:
    return Tree.of_one(CodedStream(Kind.PROSE, model, size, payload))


def pack_tree(tree: Tree) -> tuple[int, bytes]:
    """The method and payload of a tree. Of a message, even an outline would be a large part."""
    for method, model in STARTED.items():
        if isinstance(tree.root, Leaf) and tree.streams[0].model == model:
            return method, tree.streams[0].code
    return TREE, payload.pack(tree)


METHODS: dict[int, Method] = {
    STORED: _Stored(),
    FIRST_LAYOUT: _Tree(_read_first_layout),
    **{paper.method: _Paper(paper) for paper in papers.PAPERS},
    PRIMED: _Primed(),
    TREE: _Tree(payload.read),
    **{method: _Tree(partial(_read_started, model)) for method, model in STARTED.items()},
}


def find(method: int) -> Method:
    """The method with this id."""
    if method not in METHODS:
        raise UnsupportedError(f"unknown method {method}")
    return METHODS[method]


def decode(method: int, payload: bytes, size: int, prior: PrimedModel | None = None) -> bytes:
    """Return the `size` bytes that `payload` stands for. Only PRIMED needs the `prior`."""
    return find(method).decode(payload, size, prior)
