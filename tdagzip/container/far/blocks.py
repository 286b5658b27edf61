"""Decodes a block with far copies, in two halves: the worker's, and the collector's."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tdagzip.container.blocks import Block, blaming
from tdagzip.container.far import context as contexts
from tdagzip.container.far import parts
from tdagzip.container.far.base import Base, require
from tdagzip.container.far.copies import CopyList, Read, rebuild
from tdagzip.container.markers import BlockHeader
from tdagzip.errors import CorruptError


class Decoded(NamedTuple):
    """A block as a worker leaves it."""

    copies: CopyList
    literals: bytes


def copies_of(block: Block) -> CopyList:
    """Decode the list of copies alone."""
    with blaming(block.header):
        copies, literals = parts.read(block.payload, block.header.size)
        return CopyList(copies.decode(), literals.size, block.header, block.frame)


def job_for(block: Block, base: Base | None) -> Callable[[], Decoded]:
    """The worker's half. It carries what it needs of the base, so it can run on any host."""
    header, context = block.header, b""
    with blaming(header):
        needs_context = parts.read(block.payload, header.size).literals.needs_context
        if needs_context and block.frame.base is None:
            raise CorruptError("only a patch can have a context")
    if needs_context and block.frame.base:
        base, copies = require(block.frame.base, base), copies_of(block)
        with blaming(header):
            context = contexts.gather(base, copies, header.offset, header.size)
    return partial(_decode, block, context)


def collect(header: BlockHeader, decoded: Decoded, read: Read) -> bytes:
    """The collector's half: the original bytes, once they have passed the block's checksum."""
    with blaming(header):
        data = rebuild(header, decoded.copies, decoded.literals, read)
        if zlib.crc32(data) != header.checksum:
            raise CorruptError("checksum mismatch")
    return data


def _decode(block: Block, context: bytes) -> Decoded:
    copies = copies_of(block)
    with blaming(block.header):
        return Decoded(
            copies, parts.read(block.payload, block.header.size).literals.decode(context)
        )
