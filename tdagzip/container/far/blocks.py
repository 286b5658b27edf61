"""Decodes a block with far copies, in two halves: the worker's, and the collector's."""

import zlib
from typing import NamedTuple

from tdagzip.container.blocks import Block, blaming
from tdagzip.container.far import context as contexts
from tdagzip.container.far import parts, reference
from tdagzip.container.far.base import Base, require
from tdagzip.container.far.copies import CopyList, Read, rebuild
from tdagzip.container.far.parts import NESTED
from tdagzip.container.far.reference import Opened, Opener, Range
from tdagzip.container.markers import FAR, BlockHeader, Frame
from tdagzip.errors import CorruptError
from tdagzip.methods import in_context
from tdagzip.methods.tree import decoding


class Decoded(NamedTuple):
    """A block as a worker leaves it."""

    copies: CopyList
    literals: bytes


class Job(NamedTuple):
    """The worker's half. It carries what it needs of earlier bytes, so it can run on any host."""

    block: Block
    context: bytes = b""
    reference: bytes = b""
    copies: CopyList | None = None  # If they were decoded to find the context.

    def run(self) -> Decoded:
        return Decoded(self.copies or copies_of(self.block), self.literals())

    def literals(self) -> bytes:
        with blaming(self.block.header):
            return _literals(self, 0)


def copies_of(block: Block) -> CopyList:
    """Decode the list of copies alone."""
    with blaming(block.header):
        return _copies(block)


def opened_by(block: Block) -> list[Opened]:
    """The streams that make the block's reference, if it has one."""
    with blaming(block.header):
        return _opened(block, 0) if block.header.method == FAR else []


def in_window(opened: list[Opened]) -> list[Range]:
    """The ranges of the window that `job_for` will read, and so must wait for."""
    return [one for stream in opened for one in stream.sources if one[0] >= 0]


def job_for(
    block: Block, opened: list[Opened], base: Base | None, opener: Opener, read: Read
) -> Job:
    """Gather the block's context, and its reference from the streams that are `opened_by` it."""
    with blaming(block.header):
        return _job(block, opened, base, opener, read)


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


def _opened(block: Block, depth: int) -> list[Opened]:
    literals = parts.read(block.payload, block.header.size).literals
    if literals.method != NESTED:
        return []
    listed = parts.read_nest(literals, depth).streams.decode()
    return reference.read(listed, block.frame, block.header.offset)


def _job(block: Block, opened: list[Opened], base: Base | None, opener: Opener, read: Read) -> Job:
    header, payload, frame = block
    literals, context, text, copies = parts.read(payload, header.size).literals, b"", b"", None
    if literals.method == in_context.ID and frame.base is None:
        raise CorruptError("only a patch can have a context")
    if literals.method in (in_context.ID, NESTED) and frame.base:
        base, copies = require(frame.base, base), _copies(block)
        context = contexts.gather(base, copies, header.offset, header.size)
    if literals.method == NESTED:
        size = parts.read_nest(literals, 0).reference_size
        if len(text := opener.gather(opened, read, size)) != size:
            raise CorruptError("the opened streams hold too little")
    return Job(block, context, text, copies)


def _literals(job: Job, depth: int) -> bytes:
    literals = parts.read(job.block.payload, job.block.header.size).literals
    if literals.method != NESTED:
        return literals.decode(job.context)
    nest = parts.read_nest(literals, depth)
    method, size, checksum, payload = nest.patch
    base = Base.of(job.reference)
    inner = Block(
        BlockHeader(method, 0, size, len(payload), checksum), payload, Frame(size, base.id)
    )
    own = _job(inner, _opened(inner, depth + 1), base, Opener(), base.read)
    own = own._replace(context=job.context + own.context)
    copies = own.copies or _copies(inner)
    contents = rebuild(inner.header, copies, _literals(own, depth + 1), base.read)
    return literals.checked(decoding.decode(nest.tree_with(nest.patch.checked(contents))))
