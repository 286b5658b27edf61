"""Codes a byte by the counts in a trie, with either coder.

The twin of methods/node_coding.c.

A model offers a chain of nodes, longest context first. A node that has never seen the byte codes an
escape, and the next one tries. The chain ends at a root that has a child for every byte.
"""

from collections.abc import Iterable
from typing import NamedTuple

from tdagzip.coders.arithmetic import RangeCoder, RangeDecoder
from tdagzip.coders.huffman import HuffmanCode, HuffmanCoder
from tdagzip.errors import CorruptError
from tdagzip.models.trie import Node

REBUILD_SHIFT = 4  # A node's code is rebuilt once its out-count has grown by over 1/16.


def escape_weight(node: Node[int]) -> int:
    """Each child was once a surprise, so their number estimates how often another will come."""
    return len(node.children) if len(node.children) < 256 else 0


class _Built(NamedTuple):
    """A node's code, and what the node was like when the code was built."""

    code: HuffmanCode
    symbols: list[int]
    out_count: int


class NodeCoder:
    """Joins one trie to one coder."""

    def __init__(self, coder: RangeCoder | HuffmanCoder) -> None:
        self._coder = coder
        self._built: dict[Node[int], _Built] = {}

    def code(self, chain: Iterable[Node[int]], byte: int = 0) -> int:
        """Code one byte and return it. When the coder is a decoder, `byte` is ignored."""
        excluded: set[int] = set()
        for node in chain:
            if not node.children:
                continue
            if isinstance(self._coder, RangeCoder):
                found = _code_shares(self._coder, node, excluded, byte)
            else:
                found = self._code_word(self._coder, node, byte)
            if found is not None:
                return found
        raise CorruptError("the coded data escapes from every context")

    def _code_word(self, coder: HuffmanCoder, node: Node[int], byte: int) -> int | None:
        """Between rebuilds, a child that is newer than the code is reached by the escape."""
        built = self._built.get(node)
        if built is None or node.out_count - built.out_count > built.out_count >> REBUILD_SHIFT:
            weights = [child.in_count for child in node.children.values()]
            if escape := escape_weight(node):
                weights.append(escape)
            built = _Built(HuffmanCode(weights), list(node.children), node.out_count)
            self._built[node] = built
        symbols = built.symbols
        index = symbols.index(byte) if byte in symbols else len(symbols)
        index = coder.code_word(built.code, index)
        return symbols[index] if index < len(symbols) else None


def _code_shares(coder: RangeCoder, node: Node[int], excluded: set[int], byte: int) -> int | None:
    """An escape shows that the byte is none of the node's, so later nodes leave those out."""
    counts = {key: child.in_count for key, child in node.children.items() if key not in excluded}
    if not any(counts.values()):
        return None
    total = sum(counts.values()) + escape_weight(node)
    share = coder.peek(total) if isinstance(coder, RangeDecoder) else None
    start = 0
    for symbol, count in counts.items():
        if count and (symbol == byte if share is None else share < start + count):
            coder.code_shares(start, count, total)
            return symbol
        start += count
    coder.code_shares(start, total - start, total)
    excluded.update(symbol for symbol, count in counts.items() if count)
    return None
