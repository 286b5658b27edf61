"""Compresses one block. That needs nothing from any other, so it can run on any thread or host.

far/blocks.py does the same for a block with far copies.
"""

import zlib
from typing import NamedTuple

from tdagzip import methods
from tdagzip.container.blocks import Block
from tdagzip.container.markers import BlockHeader
from tdagzip.encoder.payloads import encode
from tdagzip.encoder.settings import Resume, Settings


class Reference(NamedTuple):
    """The contents of earlier deflate streams, which resemble those of a block's own."""

    streams: bytes  # Their list.
    text: bytes
    has_pictures: bool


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
    reference: Reference | None = None
    corrections: tuple[bytes, ...] = ()  # Of the copies, in each form that they can take.

    @classmethod
    def whole(cls, data: bytes) -> "Cut":
        return cls(len(data), data)

    @property
    def is_far(self) -> bool:
        """Whether it uses bytes from before it."""
        return len(self.literals) < self.size or bool(self.context or self.reference)

    @property
    def held(self) -> int:
        """About how many bytes a worker must hold for it."""
        known = len(self.context) + (len(self.reference.text) if self.reference else 0)
        return len(self.literals) + self.unpacked + known + sum(map(len, self.corrections))

    def telling(self, settings: Settings) -> Settings:
        """`settings`, with what was learned of this block."""
        return settings._replace(
            resumes=self.resumes, following=self.following, unpacked=self.unpacked
        )


def encode_block(
    data: bytes, offset: int, settings: Settings, checksum: int | None = None
) -> Block:
    """Compress the original bytes that start at `offset` in their frame.

    Give their `checksum` if it is known already.
    """
    method, payload = encode(data, settings)
    prior = settings.prior.id if settings.prior and method == methods.PRIMED else b""
    checksum = zlib.crc32(data) if checksum is None else checksum
    header = BlockHeader(method, offset, len(data), len(payload), checksum, prior)
    return Block(header, payload)


def store_block(data: bytes, offset: int) -> Block:
    """The same, with no model: the bytes stay as they are."""
    return Block(BlockHeader(methods.STORED, offset, len(data), len(data), zlib.crc32(data)), data)
