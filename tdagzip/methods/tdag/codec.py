"""Codes each byte by the TDAG's prediction, then shows it the byte.

The twin of methods/tdag/codec.c.
"""

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.coders.huffman import HuffmanCoder
from tdagzip.errors import CorruptError
from tdagzip.methods.node_coding import NodeCoder
from tdagzip.methods.parameters import MILLION
from tdagzip.methods.tdag import blended
from tdagzip.models.tdag import TDAG, THETA_OF

ESCAPE_TO_ROOT = 0


def code(
    coder: RangeCoder | HuffmanCoder, numbers: dict[str, int], text: bytes | None, size: int
) -> bytes:
    """Code `size` bytes and return them. `text` is None for a decoder."""
    model = TDAG(
        max_height=numbers["max_height"],
        theta=numbers["theta"] / MILLION,
        sample_size=numbers["sample_size"],
        max_projection=256,  # A node's code covers all its children.
        min_count=numbers["min_count"],
        eager=bool(numbers["eager"]),
        recheck=bool(numbers["recheck"]),
        max_nodes=numbers["max_nodes"],
        freeze_after=numbers["freeze_after"] or None,
        alphabet=range(256),
        theta_of=THETA_OF[numbers["theta_of"]],
    )
    if numbers["blend"]:
        if not isinstance(coder, RangeCoder):
            raise CorruptError("a blend needs the arithmetic coder")
        return blended.code(coder, model, text, size)
    by_nodes = NodeCoder(coder)
    coded = bytearray()
    for position in range(size):
        chain = model.confident_nodes()
        if numbers["escape"] == ESCAPE_TO_ROOT:
            del chain[1:-1]
        byte = by_nodes.code(chain, 0 if text is None else text[position])
        model.observe(byte)
        coded.append(byte)
    return bytes(coded)
