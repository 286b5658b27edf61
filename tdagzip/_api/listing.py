"""Describes a compressed stream from its headers, without decoding it."""

from collections.abc import Iterable
from typing import NamedTuple

from tdagzip import methods
from tdagzip.errors import CorruptError
from tdagzip.format.blocks import memory_to_decode
from tdagzip.format.parser import Parser


class Summary(NamedTuple):
    """What a stream of frames holds."""

    frames: int
    blocks: int
    compressed: int
    original: int
    methods: tuple[str, ...]  # In the order of their first use.
    memory: int  # What one thread needs to decode it.
    priors: tuple[str, ...]  # The ids of those that it needs.


def summarize(chunks: Iterable[bytes]) -> Summary:
    """Read a whole stream. Its markers are checked, but not its blocks' contents."""
    parser = Parser(concatenated=True)
    blocks = original = memory = 0
    names: dict[str, None] = {}
    priors: dict[str, None] = {}
    for chunk in chunks:
        parser.feed(chunk)
        while block := parser.next_block():
            try:
                names[methods.name_of(block.header.method, block.payload)] = None
            except CorruptError as error:
                raise CorruptError(f"damaged block: {error}") from error
            if block.header.prior:
                priors[block.header.prior.hex()] = None
            blocks += 1
            original += block.header.size
            memory = max(memory, memory_to_decode(block))
    parser.finish()
    sizes = parser.position, original
    return Summary(parser.frames, blocks, *sizes, tuple(names), memory, tuple(priors))
