"""The work on one block. It needs nothing from any other, so it can run on any thread or host.

far/blocks.py has the same for a block with far copies.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from tdagzip import methods
from tdagzip.container.markers import FAR, PLAIN, BlockHeader, Frame
from tdagzip.encoder.settings import Resume, Settings
from tdagzip.errors import CorruptError, PriorError, TdagzipError, UnsupportedError
from tdagzip.methods.prior import PrimedModel


class Cut(NamedTuple):
    """A block as it is cut, with all that a worker needs to compress it."""

    size: int
    literals: bytes  # All its bytes, unless it has far copies.
    checksum: int | None = None  # If it is known already.
    copies: bytes = b""
    context: bytes = b""  # For a patch.
    resumes: tuple[Resume, ...] = ()
    following: bytes = b""
    unpacked: int = 0

    @classmethod
    def whole(cls, data: bytes) -> "Cut":
        return cls(len(data), data)

    @property
    def is_far(self) -> bool:
        """Whether it uses bytes from before it."""
        return len(self.literals) < self.size or bool(self.context)


class Block(NamedTuple):
    """A block in compressed form."""

    header: BlockHeader
    payload: bytes
    frame: Frame = PLAIN


def encode_block(
    data: bytes, offset: int, settings: Settings, checksum: int | None = None
) -> Block:
    """Compress the original bytes that start at `offset` in their frame.

    Give their `checksum` if it is known already.
    """
    from tdagzip.encoder.payloads import encode  # Decoding never loads the planner.

    method, payload = encode(data, settings)
    prior = settings.prior.id if settings.prior and method == methods.PRIMED else b""
    checksum = zlib.crc32(data) if checksum is None else checksum
    header = BlockHeader(method, offset, len(data), len(payload), checksum, prior)
    return Block(header, payload)


def store_block(data: bytes, offset: int) -> Block:
    """The same, with no model: the bytes stay as they are."""
    return Block(BlockHeader(methods.STORED, offset, len(data), len(data), zlib.crc32(data)), data)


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
