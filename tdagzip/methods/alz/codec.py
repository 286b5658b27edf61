"""Codes bytes by Active LeZi's counts. The twin of methods/alz/codec.c.

The paper's blend gives a byte that it has not seen no chance at all, so it cannot drive a coder.
The same contexts are asked one at a time instead, longest first, and after them a uniform one.
"""

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.huffman import HuffmanCoder
from tdagzip.methods.node_coding import NodeCoder
from tdagzip.models.alz import ActiveLeZi
from tdagzip.models.trie import Node


def uniform_node() -> Node[int]:
    """The last resort, where every byte has a count of 1 for good."""
    node: Node[int] = Node()
    for byte in range(256):
        node.count(node.add_child(byte))
    return node


def code(
    coder: RangeCoder | HuffmanCoder, numbers: dict[str, int], text: bytes | None, size: int
) -> bytes:
    """Code `size` bytes and return them. `text` is None for a decoder."""
    model: ActiveLeZi[int] = ActiveLeZi(**numbers)
    by_nodes, uniform = NodeCoder(coder), uniform_node()
    coded = bytearray()
    for position in range(size):
        byte = by_nodes.code([*model.contexts(), uniform], 0 if text is None else text[position])
        coded.append(byte)
        root = model.root
        model.observe(byte)
        if model.root is not root:  # It started again, so let the old nodes' codes go.
            by_nodes = NodeCoder(coder)
    return bytes(coded)
