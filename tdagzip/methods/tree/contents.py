"""Says what kinds of data a tree holds, and what each costs, without decoding it."""

from collections.abc import Iterator
from typing import NamedTuple

from tdagzip.formats.streams import TEXTS, Kind
from tdagzip.methods.tree.nodes import Leaf, Node, Tree, leaves

_NAMES = {kind.value: kind.name.lower() for kind in Kind} | dict.fromkeys(TEXTS, "text")


class Share(NamedTuple):
    """Some of a block's original bytes, and the bytes of code that they became."""

    kind: str
    original: int
    compressed: int


def contents(tree: Tree) -> Iterator[Share]:
    """Shares that add up to the block's size, plus that of whatever was unpacked.

    The outline, and lists of segments, are left out.
    """
    return _shares(tree.root, tree)


def _shares(node: Node, tree: Tree) -> Iterator[Share]:
    if isinstance(node, Leaf):
        kind = tree.streams[node.stream].kind
        yield Share(_NAMES.get(kind, f"kind-{kind}"), node.size, _cost(node, tree))
    elif node.transform.unpacks:
        *own, rest = node.children
        yield Share(node.transform.name, node.head[0], sum(_cost(one, tree) for one in own))
        yield from _shares(rest, tree)
    elif node.transform.kind:  # It passes over all of a kind, though it may rewrite little.
        yield Share(_NAMES[node.transform.kind], node.size, _cost(node, tree))
    elif not node.transform.structural:
        yield Share(node.transform.name, node.size, _cost(node, tree))
    else:
        notes, *parts = node.children
        for part in parts:
            yield from _shares(part, tree)
        if removed := node.size - sum(part.size for part in parts):
            yield Share(node.transform.name, removed, _cost(notes, tree))


def _cost(node: Node, tree: Tree) -> int:
    """Leaves that share a stream share its cost by their sizes."""
    streams = ((leaf.size, tree.streams[leaf.stream]) for leaf in leaves(node))
    return sum(len(stream.code) * size // max(stream.size, 1) for size, stream in streams)
