"""Codes each byte by the blend of all the nodes on a TDAG's state. The twin of blended.c."""

from itertools import accumulate

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.models.blend import Blend
from tdagzip.models.tdag import TDAG
from tdagzip.models.trie import Node

SHARE_SHIFT = 30  # A probability of 1 becomes 2^26 of the coder's shares.


def code(coder: RangeCoder, model: TDAG[int], text: bytes | None, size: int) -> bytes:
    """Code `size` bytes and return them. `text` is None for a decoder."""
    blend: Blend[int] = Blend()
    first_end: dict[Node[int], int] = {}  # Where each node's context first ended in the text.
    coded = bytearray()
    for position in range(size):
        state, learning = model.state, not model.frozen
        byte = _code_byte(coder, blend, state, 0 if text is None else text[position])
        coded.append(byte)
        model.observe(byte)
        if not learning:
            continue
        blend.adapt(state, byte)
        blend.count(state, byte)
        for node in state:
            if byte in node.children:
                first_end.setdefault(node.children[byte], position + 1)
        # A node that has only now become extendible recalls what followed it the first time. That
        # predicts as well as extending every node at once, with far fewer nodes.
        for node in model.state[1:]:
            end = first_end.setdefault(node, position + 1)
            recalls = end <= position and not node.children
            if recalls and (child := model.make_child(node, coded[end])):
                blend.count([node], coded[end])
                first_end[child] = end + 1
    return bytes(coded)


def _code_byte(coder: RangeCoder, blend: Blend[int], state: list[Node[int]], byte: int) -> int:
    known, rest = blend.predict(state)
    # The bytes are ranked from a guess on, so that C need not add up the others when it is right.
    longest = next((node for node in state[:0:-1] if node.children), None)
    guess = next(iter(longest.children)) if longest else 0
    chances = (known.get((guess + rank) % 256, 0) + rest // 256 for rank in range(256))
    # Every byte has one more share, so that none is impossible.
    before = enumerate(accumulate(chances, initial=0))
    starts = [(chance >> SHARE_SHIFT) + rank for rank, chance in before]
    return (guess + coder.code_symbol(starts, (byte - guess) % 256)) % 256
