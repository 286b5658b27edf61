"""Decodes one block. That needs nothing from any other, so it can run on any thread or host.

far/blocks.py has the same for a block with far copies.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from tdagzip import methods
from tdagzip.container.markers import FAR, PLAIN, BlockHeader, Frame
from tdagzip.errors import CorruptError, PriorError, TdagzipError, UnsupportedError
from tdagzip.methods.prior import PrimedModel


class Block(NamedTuple):
    """A block in compressed form."""

    header: BlockHeader
    payload: bytes
    frame: Frame = PLAIN


def memory_to_decode(block: Block) -> int:
    """About how many bytes `decode_block` needs."""
    try:
        if block.header.method == FAR:
            from tdagzip.container.far import parts

            return parts.memory(block.payload, block.header.size)
        return methods.find(block.header.method).memory(block.payload, block.header.size)
    except TdagzipError:  # `decode_block` meets the same fault before it allocates, and reports it.
        return block.header.size


def decode_block(block: Block, prior: PrimedModel | None = None) -> bytes:
    """Return a block's original bytes, once they have passed its checksum."""
    header = block.header
    if header.prior and (prior is None or prior.id != header.prior):
        given = prior.id.hex() if prior else "none"
        raise PriorError(f"needs prior {header.prior.hex()}, but {given} was given")
    with blaming(header):
        data = methods.decode(header.method, block.payload, header.size, prior)
        if len(data) != header.size or zlib.crc32(data) != header.checksum:
            raise CorruptError("checksum mismatch")
    return data


@contextmanager
def blaming(header: BlockHeader) -> Iterator[None]:
    """Say which block a fault is in."""
    place = f"original bytes {header.offset} to {header.offset + header.size - 1}"
    try:
        yield
    except CorruptError as error:
        raise CorruptError(f"damaged block: {error} ({place})") from error
    except UnsupportedError as error:
        raise UnsupportedError(f"unsupported block: {error} ({place})") from error
