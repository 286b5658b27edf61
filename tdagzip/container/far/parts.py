"""The payload of a block with far copies: two parts, the list of copies and the literals.

Each part is coded like a small block, with a method and a checksum of its own. So a seek can read
the copies alone, and damage to the literals does not lose what is only copied.
"""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

from tdagzip import methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.container.fields import Fields, IncompleteError, check, u32
from tdagzip.container.markers import BRIEF_CHECK
from tdagzip.errors import CorruptError, TdagzipError
from tdagzip.methods import in_context

# The most that a payload takes besides its parts' codes: a method, a size and a checksum for each,
# then the first code's length and the check.
MOST_OVERHEAD = 2 * (1 + 5 + 4) + 5 + BRIEF_CHECK


class Part(NamedTuple):
    """A part in compressed form."""

    method: int
    size: int
    checksum: int
    payload: bytes

    @classmethod
    def of(cls, data: bytes, method: int, payload: bytes) -> "Part":
        return cls(method, len(data), zlib.crc32(data), payload)

    @property
    def needs_context(self) -> bool:
        return self.method == in_context.ID

    def decode(self, context: bytes = b"") -> bytes:
        """Its bytes, once they have passed its checksum."""
        if self.needs_context:
            data = in_context.decode(self.payload, self.size, context)
        elif self.method == methods.PRIMED:
            raise CorruptError("a part cannot use a prior")
        else:
            data = methods.decode(self.method, self.payload, self.size)
        if len(data) != self.size or zlib.crc32(data) != self.checksum:
            raise CorruptError("checksum mismatch")
        return data

    def memory(self) -> int:
        """About how many bytes `decode` needs."""
        try:
            if self.needs_context:
                return in_context.memory(self.payload, self.size)
            return methods.find(self.method).memory(self.payload, self.size)
        except TdagzipError:  # `decode` will report it. The other part's need must still count.
            return self.size

    def contents(self) -> Iterable[tuple[str, int, int]]:
        if self.needs_context:
            return [("changes", self.size, len(self.payload))]
        return methods.find(self.method).contents(self.payload, self.size) if self.size else []


class Parts(NamedTuple):
    """A payload, taken apart."""

    copies: Part
    literals: Part

    def pack(self) -> bytes:
        head = b"".join(pack_numbers([one.method, one.size]) + u32(one.checksum) for one in self)
        head += pack_numbers([len(self.copies.payload)])
        return b"".join([head, check(head, BRIEF_CHECK), *(part.payload for part in self)])


def read(payload: bytes, size: int) -> Parts:
    """The parts of a block of `size` bytes."""
    fields = Fields(payload, "list of parts")
    try:
        heads = [(fields.number(), fields.number(), fields.u32()) for _ in Parts._fields]
        length = fields.number()
        fields.verify(BRIEF_CHECK)
        codes = fields.take(length), fields.rest()
    except IncompleteError:
        raise CorruptError("the payload ends early") from None
    parts = Parts(*(Part(*head, code) for head, code in zip(heads, codes, strict=True)))
    for part in parts:
        if part.size > size or (not part.size and part.method != methods.STORED):
            raise CorruptError("a part's size is out of range")
    if parts.copies.needs_context:
        raise CorruptError("the copies cannot have a context")
    return parts


def name(payload: bytes, size: int) -> str:
    """The literals' method in a word."""
    literals = read(payload, size).literals
    return "mix" if literals.needs_context else methods.find(literals.method).name(literals.payload)


def memory(payload: bytes, size: int) -> int:
    """About how many bytes it takes to decode both parts, and to rebuild the block from them."""
    parts = read(payload, size)
    return sum(part.size for part in parts) + max(size + size // 8, *map(Part.memory, parts))


def contents(payload: bytes, size: int) -> Iterable[tuple[str, int, int]]:
    copies, literals = read(payload, size)
    return [("far-repeats", size - literals.size, len(copies.payload)), *literals.contents()]
