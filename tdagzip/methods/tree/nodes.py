"""The tree that says how a block is rebuilt, and the bounds that every tree keeps."""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head, Transform
from tdagzip.methods.tree.stream_models import Model

# All of these are part of the format.
MOST_DEPTH = 32  # Transforms on the way from the root to a leaf.
MOST_NODES = 4096
MOST_STREAMS = 64
LARGEST_NODE = 1 << 30


def most_unpacked(size: int) -> int:
    """The most that the sizes of all nodes may add up to, in a block of `size` bytes.

    That bounds both the memory and the time that any tree can ask for.
    """
    return 8 * size + (1 << 30)


class Leaf(NamedTuple):
    """The next `size` bytes of a coded stream. Leaves take their turns from left to right."""

    size: int
    stream: int


class Branch(NamedTuple):
    """The `size` bytes that a transform makes of its children's."""

    size: int
    transform: Transform
    head: Head
    children: list["Leaf | Branch"]

    @property
    def sizes(self) -> list[int]:
        return [child.size for child in self.children]


Node = Leaf | Branch


class CodedStream(NamedTuple):
    """The bytes of all the leaves that share a model, as that model coded them."""

    kind: int
    model: Model
    size: int
    code: bytes


class Tree(NamedTuple):
    """A payload as it was read, not yet decoded."""

    root: Node
    streams: list[CodedStream]

    @classmethod
    def of_one(cls, stream: CodedStream) -> "Tree":
        """The tree that is one leaf, with all of `stream`."""
        return cls(Leaf(stream.size, 0), [stream])


def walk(node: Node) -> Iterator[Node]:
    """Each node, before its children."""
    yield node
    if isinstance(node, Branch):
        for child in node.children:
            yield from walk(child)


def leaves(node: Node) -> list[Leaf]:
    """The leaves, from left to right."""
    return [one for one in walk(node) if isinstance(one, Leaf)]


def check(root: Node) -> None:
    """Raise CorruptError unless every branch's sizes fit together, and their sum is in bounds."""
    if sum(node.size for node in walk(root)) > most_unpacked(root.size):
        raise CorruptError("the tree unpacks to too much")
    for node in walk(root):
        if isinstance(node, Branch):
            node.transform.decoder.check(node.head, node.sizes, node.size)
