"""Rebuilds a block from its tree: decodes the streams, then undoes the transforms, leaves first."""

from collections import deque
from itertools import accumulate, pairwise

from tdagzip import _crew
from tdagzip.methods.tree.nodes import Branch, Leaf, Node, Tree, leaves, walk


def decode(tree: Tree) -> bytes:
    """The block's bytes."""
    sizes: list[list[int]] = [[] for _ in tree.streams]
    for leaf in leaves(tree.root):
        sizes[leaf.stream].append(leaf.size)
    whole = [stream.size for stream in tree.streams]
    decoded = _crew.code_each(lambda one: one.model.decode(one.code, one.size), tree.streams, whole)
    pieces = [_cut(decoded.pop(0), own) for own in sizes]
    return _rebuild(tree.root, pieces)


def memory(tree: Tree) -> int:
    """About how many bytes `decode` needs, its result included."""
    # On one thread, models run one at a time, as do transforms.
    # Each makes new buffers out of old ones.
    needs = [stream.model.memory(stream.size) for stream in tree.streams]
    for node in walk(tree.root):
        if isinstance(node, Branch):
            needs.append(node.transform.decoder.memory(node.head, node.sizes, node.size))
    return 2 * _most_held(tree.root) + max(needs)


def _cut(data: bytes, sizes: list[int]) -> deque[bytes]:
    return deque(data[start:end] for start, end in pairwise(accumulate(sizes, initial=0)))


def _rebuild(node: Node, pieces: list[deque[bytes]]) -> bytes:
    if isinstance(node, Leaf):
        return pieces[node.stream].popleft()
    streams = [_rebuild(child, pieces) for child in node.children]
    return node.transform.decoder.undo(node.head, streams, node.size)


def _most_held(node: Node) -> int:
    """The most bytes that stand for `node` at any stage of rebuilding it."""
    below = sum(map(_most_held, node.children)) if isinstance(node, Branch) else 0
    return max(node.size, below)
