"""Decodes a block with far copies, in two halves: the worker's, and the collector's."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tdagzip.container.blocks import Block, blaming
from tdagzip.container.far import context as contexts
from tdagzip.container.far import parts, reference
from tdagzip.container.far.base import Base, require
from tdagzip.container.far.copies import CopyList, Read, rebuild
from tdagzip.container.far.parts import NESTED, Nest
from tdagzip.container.far.reference import Opened, Opener, Range
from tdagzip.container.markers import FAR, BlockHeader, Frame
from tdagzip.errors import CorruptError
from tdagzip.methods import in_context
from tdagzip.methods.tree import decoding


class Decoded(NamedTuple):
    """A block as a worker leaves it."""

    copies: CopyList
    literals: bytes


class Known(NamedTuple):
    """What the literals are coded against, of the bytes that came before their block."""

    context: bytes = b""
    reference: bytes = b""


def copies_of(block: Block) -> CopyList:
    """Decode the list of copies alone."""
    with blaming(block.header):
        return _copies(block)


def opened_in_window(block: Block) -> list[Range]:
    """The ranges of the window that `job_for` will read, and so must wait for."""
    if block.header.method != FAR:
        return []
    with blaming(block.header):
        literals = parts.read(block.payload, block.header.size).literals
        streams = _opened(block, parts.read_nest(literals, 0)) if literals.method == NESTED else []
    return [one for stream in streams for one in stream.sources if one[0] >= 0]


def job_for(block: Block, base: Base | None, opener: Opener, read: Read) -> Callable[[], Decoded]:
    """The worker's half. It carries what it needs of earlier bytes, so it can run on any host."""
    with blaming(block.header):
        return partial(_decode, block, _known(block, base, opener, read, 0))


def collect(header: BlockHeader, decoded: Decoded, read: Read) -> bytes:
    """The collector's half: the original bytes, once they have passed the block's checksum."""
    with blaming(header):
        data = rebuild(header, decoded.copies, decoded.literals, read)
        if zlib.crc32(data) != header.checksum:
            raise CorruptError("checksum mismatch")
    return data


def _copies(block: Block) -> CopyList:
    copies, literals = parts.read(block.payload, block.header.size)
    packed, is_corrected = copies.unmarked().decode(), copies.method == parts.CORRECTED
    return CopyList(packed, literals.size, block.header, block.frame, is_corrected=is_corrected)


def _opened(block: Block, nest: Nest) -> list[Opened]:
    return reference.read(nest.streams.decode(), block.frame, block.header.offset)


def _known(block: Block, base: Base | None, opener: Opener, read: Read, depth: int) -> Known:
    header, _, frame = block
    literals, known = parts.read(block.payload, header.size).literals, Known()
    if literals.method == in_context.ID and frame.base is None:
        raise CorruptError("only a patch can have a context")
    if literals.method in (in_context.ID, NESTED) and frame.base:
        base = require(frame.base, base)
        known = Known(contexts.gather(base, _copies(block), header.offset, header.size))
    if literals.method == NESTED:
        nest = parts.read_nest(literals, depth)
        text = opener.gather(_opened(block, nest), read, nest.reference_size)
        if len(text) != nest.reference_size:
            raise CorruptError("the opened streams hold too little")
        known = known._replace(reference=text)
    return known


def _decode(block: Block, known: Known) -> Decoded:
    with blaming(block.header):
        return Decoded(_copies(block), _literals(block, known, 0))


def _literals(block: Block, known: Known, depth: int) -> bytes:
    literals = parts.read(block.payload, block.header.size).literals
    if literals.method != NESTED:
        return literals.decode(known.context)
    nest = parts.read_nest(literals, depth)
    method, size, checksum, payload = nest.patch
    base = Base.of(known.reference)
    inner = Block(
        BlockHeader(method, 0, size, len(payload), checksum), payload, Frame(size, base.id)
    )
    own = _known(inner, base, Opener(), base.read, depth + 1)
    own = own._replace(context=known.context + own.context)
    contents = rebuild(inner.header, _copies(inner), _literals(inner, own, depth + 1), base.read)
    return literals.checked(decoding.decode(nest.tree_with(nest.patch.checked(contents))))
