"""A tree as a payload holds it. docs/format/tree.md is the specification."""

import zlib
from collections import Counter
from collections.abc import Iterable

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.formats.streams import Kind
from tdagzip.methods.mix.built_in import BINARY
from tdagzip.methods.mix.stream import LAST_ABBREVIATION, MixModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree import nodes
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Node, Tree
from tdagzip.methods.tree.stream_models import Model, read_model
from tdagzip.methods.tree.transforms import BY_ID

IN_FULL = 0  # Any other first number abbreviates the model of the only stream.
_LEAF = 0  # In the place of a transform's id.
_CHECK_BYTES = 2


def code_stream(
    kind: Kind, model: Model, data: bytes, rival: CodedStream | None = None
) -> CodedStream:
    """`data` as `model` codes it, if that is shorter than `rival`, or else than `data` as it is."""
    rival = rival or CodedStream(kind, AS_IS, len(data), data)
    room = len(rival.model.pack()) + len(rival.code) - len(model.pack()) - 1
    code = model.encode(data, room) if model is not AS_IS else None
    return rival if code is None else CodedStream(kind, model, len(data), code)


def pack(tree: Tree) -> bytes:
    """The payload."""
    model = tree.streams[0].model
    if isinstance(tree.root, Leaf) and isinstance(model, MixModel) and model.abbreviation:
        return pack_numbers([model.abbreviation]) + tree.streams[0].code
    parts = [pack_numbers(_node_numbers(tree.root))]
    for stream in tree.streams:
        parts += pack_numbers([stream.kind, stream.model.id]), stream.model.pack()
    parts.append(pack_numbers(len(stream.code) for stream in tree.streams[:-1]))
    return b"".join([seal(b"".join(parts)), *(stream.code for stream in tree.streams)])


def seal(outline: bytes) -> bytes:
    """Add the outline's length and its check, which tells a newer tree from a damaged one."""
    sealed = pack_numbers([IN_FULL, len(outline)]) + outline
    return sealed + _check_of(sealed)


def unseal(reader: Reader) -> Reader:
    """The outline that follows a payload's first number, once it has passed its check."""
    outline = reader.take(reader.number("the outline's length"))
    if _check_of(reader.data[: reader.position]) != reader.take(_CHECK_BYTES):
        raise CorruptError("the outline fails its check")
    return Reader(outline)


def read(payload: bytes, size: int) -> Tree:
    """Read the tree for a block of `size` bytes. Every bound is checked, and nothing is decoded."""
    reader = Reader(payload)
    if number := reader.number("the recipe's number", IN_FULL, LAST_ABBREVIATION):
        return abbreviated(number, reader.rest(), size)
    outline = unseal(reader)
    node_reader = _NodeReader(outline)
    root = node_reader.read(size, depth=0)
    nodes.check(root)
    sizes = node_reader.stream_sizes
    if max(sizes.values()) > nodes.LARGEST_NODE:
        raise CorruptError("a stream's size is out of range")
    kinds_and_models = [(outline.number("a stream's kind"), read_model(outline)) for _ in sizes]
    codes = [reader.take(outline.number("a code's length")) for _ in range(len(sizes) - 1)]
    if outline.left:
        raise CorruptError("bytes follow the outline")
    found = zip(kinds_and_models, sizes.values(), [*codes, reader.rest()], strict=True)
    return Tree(root, [CodedStream(*pair, size, code) for pair, size, code in found])


def abbreviated(number: int, code: bytes, size: int) -> Tree:
    """The tree of one leaf, whose model has this abbreviation."""
    model = MixModel.abbreviated(number)
    kind = Kind.BINARY if model.recipe in BINARY else Kind.PROSE
    return Tree.of_one(CodedStream(kind, model, size, code))


def _check_of(covered: bytes) -> bytes:
    return zlib.crc32(covered).to_bytes(4, "little")[:_CHECK_BYTES]


def _node_numbers(node: Node) -> Iterable[int]:
    if isinstance(node, Leaf):
        return _LEAF, node.stream
    numbers = [node.transform.id, *node.head, len(node.children)]
    for child in node.children:
        numbers += child.size, *_node_numbers(child)
    return numbers


class _NodeReader:
    """Reads nodes, and adds up what the leaves take from each stream."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._room = nodes.MOST_NODES - 1  # The root is there already.
        self.stream_sizes: Counter[int] = Counter()

    def read(self, size: int, depth: int) -> Node:
        reader = self._reader
        if (number := reader.number()) == _LEAF:
            # Streams are numbered in the order of their first leaves.
            newest = min(len(self.stream_sizes), nodes.MOST_STREAMS - 1)
            stream = reader.number("a leaf's stream", 0, newest)
            self.stream_sizes[stream] += size
            return Leaf(size, stream)
        if number not in BY_ID:
            raise UnsupportedError(f"transform {number} needs a newer tdagzip")
        if depth == nodes.MOST_DEPTH:
            raise CorruptError("the tree is too deep")
        head = BY_ID[number].read_head(reader)
        count = reader.number("the count of nodes", 1, self._room)
        self._room -= count
        children = [
            self.read(reader.number("a node's size", 0, nodes.LARGEST_NODE), depth + 1)
            for _ in range(count)
        ]
        return Branch(size, BY_ID[number], head, children)
