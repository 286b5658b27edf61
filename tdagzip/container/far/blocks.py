"""The work on a block with far copies: the worker's half, and the collector's."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tdagzip import methods
from tdagzip.container import blocks
from tdagzip.container.blocks import Block, Cut, blaming
from tdagzip.container.far import context as contexts
from tdagzip.container.far import parts
from tdagzip.container.far.base import Base, require
from tdagzip.container.far.copies import CopyList, Read, rebuild
from tdagzip.container.far.parts import Part, Parts
from tdagzip.container.markers import FAR, BlockHeader
from tdagzip.encoder.settings import Settings
from tdagzip.errors import CorruptError
from tdagzip.methods import in_context


class Decoded(NamedTuple):
    """A block as a worker leaves it."""

    copies: CopyList
    literals: bytes


def encode(cut: Cut, offset: int, settings: Settings) -> Block:
    """Compress the block that starts at `offset` in its frame."""
    from tdagzip.encoder.payloads import encode, model_in_context

    assert cut.checksum is not None
    plain = partial(blocks.encode_block, cut.literals, offset, settings, cut.checksum)
    settings = settings._replace(prior=None)
    copies = Part.of(cut.copies, *encode(cut.copies, Settings(settings.level)))
    method, code = encode(cut.literals, settings) if cut.literals else (methods.STORED, b"")
    if cut.context and (model := model_in_context(cut.literals, cut.context, settings)):
        taught = in_context.encode(model, cut.literals, cut.context)
        if taught is not None and len(taught) < len(code):
            method, code = in_context.ID, taught
    payload = Parts(copies, Part.of(cut.literals, method, code)).pack()
    if len(cut.literals) == cut.size and (method != in_context.ID or len(payload) > cut.size):
        return plain()  # The base has not helped.
    return Block(BlockHeader(FAR, offset, cut.size, len(payload), cut.checksum), payload)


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
