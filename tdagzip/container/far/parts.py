"""The payload of a block with far copies: two parts, the list of copies and the literals.

Each part is coded like a small block, with a method and a checksum of its own. So a seek can read
the copies alone, and damage to the literals does not lose what is only copied.
"""

import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tdagzip import methods
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.container.fields import Fields, IncompleteError, check, u32
from tdagzip.container.markers import BRIEF_CHECK, FAR
from tdagzip.errors import CorruptError, TdagzipError
from tdagzip.methods import in_context
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree import decoding
from tdagzip.methods.tree import payload as trees
from tdagzip.methods.tree.nodes import LARGEST_NODE, Tree

# These are part of the format.
NESTED = 17  # A method of the literals: once unpacked, they are a patch against a reference.
CORRECTED = 18  # A method of the copies: their list has corrections, and a method of its own.
MOST_NESTING = 4

_IN_CONTEXT = (in_context.ID, NESTED)

# The most that a payload takes besides its parts' codes: a method, a size and a checksum for each,
# then the first code's length and the check.
MOST_OVERHEAD = 2 * (1 + 5 + 4) + 5 + BRIEF_CHECK
_BYTES_A_LISTED_BYTE = 100  # Once a list of streams has become objects.
_BYTES_A_CORRECTING_BYTE = 10  # Once corrections have been read.


class Part(NamedTuple):
    """A part in compressed form."""

    method: int
    size: int
    checksum: int
    payload: bytes

    @classmethod
    def of(cls, data: bytes, method: int, payload: bytes) -> "Part":
        return cls(method, len(data), zlib.crc32(data), payload)

    def as_corrected(self) -> "Part":
        """This list of copies, marked as one that has corrections."""
        return self._replace(method=CORRECTED, payload=pack_numbers([self.method]) + self.payload)

    def unmarked(self) -> "Part":
        """This list of copies, with the method that codes it."""
        if self.method != CORRECTED:
            return self
        reader = Reader(self.payload)
        if (method := reader.number()) in (*_IN_CONTEXT, CORRECTED):
            raise CorruptError("the copies cannot have this method")
        return self._replace(method=method, payload=reader.rest())

    def decode(self, context: bytes = b"") -> bytes:
        """Its bytes, unless it is NESTED."""
        if self.method == in_context.ID:
            return self.checked(in_context.decode(self.payload, self.size, context))
        if self.method == methods.PRIMED:
            raise CorruptError("a part cannot use a prior")
        return self.checked(methods.decode(self.method, self.payload, self.size))

    def checked(self, data: bytes) -> bytes:
        """`data`, if it is this part's."""
        if len(data) != self.size or zlib.crc32(data) != self.checksum:
            raise CorruptError("checksum mismatch")
        return data

    def memory(self, depth: int = 0) -> int:
        """About how many bytes it takes to decode."""
        try:
            if self.method == in_context.ID:
                return in_context.memory(self.payload, self.size)
            if self.method == NESTED:
                return read_nest(self, depth).memory(depth)
            return methods.find(self.method).memory(self.payload, self.size)
        except TdagzipError:  # `decode` will report it. The other part's need must still count.
            return self.size

    def contents(self) -> Iterable[tuple[str, int, int]]:
        if self.method in _IN_CONTEXT:
            return [("changes", self.size, len(self.payload))]
        return methods.find(self.method).contents(self.payload, self.size) if self.size else []


class Parts(NamedTuple):
    """A payload, taken apart."""

    copies: Part
    literals: Part

    def pack(self) -> bytes:
        return _pack(self)


class Nest(NamedTuple):
    """Literals that are coded against a reference, taken apart.

    The `tree` packs their contents up again. Those are its last stream, whose code is left out:
    they come from `patch`, a block with far copies whose base is the reference.
    """

    reference_size: int
    streams: Part  # The list that reference.py reads.
    patch: Part
    tree: Tree

    def pack(self) -> bytes:
        tree = trees.pack(self.tree_with(b""))
        head = pack_numbers([self.reference_size, len(tree)])
        return head + tree + _pack([self.streams, self.patch])

    def tree_with(self, contents: bytes) -> Tree:
        *others, last = self.tree.streams
        return self.tree._replace(streams=[*others, last._replace(code=contents)])

    def memory(self, depth: int) -> int:
        patch = memory(self.patch.payload, self.patch.size, depth + 1)
        held = self.reference_size + _BYTES_A_LISTED_BYTE * self.streams.size
        return held + max(self.streams.memory(), patch, decoding.memory(self.tree))


def read(payload: bytes, size: int) -> Parts:
    """The parts of a block of `size` bytes."""
    parts = Parts(*_read(payload, len(Parts._fields)))
    if any(part.size > size for part in parts):
        raise CorruptError("a part's size is out of range")
    if parts.copies.method in _IN_CONTEXT:
        raise CorruptError("the copies cannot have a context")
    return parts


def read_nest(literals: Part, depth: int) -> Nest:
    """Take apart NESTED literals, which lie inside `depth` others."""
    if depth >= MOST_NESTING:
        raise CorruptError("patches are nested too deep")
    reader = Reader(literals.payload)
    reference_size = reader.number("the reference's size", 1, LARGEST_NODE)
    tree = trees.read(reader.take(reader.number("the tree's length")), literals.size)
    streams, patch = _read(reader.rest(), 2)
    last = tree.streams[-1]
    if streams.size > LARGEST_NODE or streams.method in _IN_CONTEXT:
        raise CorruptError("the list of opened streams is out of range")
    if (patch.method, patch.size, AS_IS, b"") != (FAR, last.size, last.model, last.code):
        raise CorruptError("a nested patch does not fit its tree")
    return Nest(reference_size, streams, patch, tree)


def _pack(parts: Sequence[Part]) -> bytes:
    head = b"".join(pack_numbers([one.method, one.size]) + u32(one.checksum) for one in parts)
    head += pack_numbers(len(part.payload) for part in parts[:-1])
    return b"".join([head, check(head, BRIEF_CHECK), *(part.payload for part in parts)])


def _read(payload: bytes, count: int) -> list[Part]:
    fields = Fields(payload, "list of parts")
    try:
        heads = [(fields.number(), fields.number(), fields.u32()) for _ in range(count)]
        lengths = [fields.number() for _ in range(count - 1)]
        fields.verify(BRIEF_CHECK)
        codes = [*map(fields.take, lengths), fields.rest()]
    except IncompleteError:
        raise CorruptError("the payload ends early") from None
    parts = [Part(*head, code) for head, code in zip(heads, codes, strict=True)]
    if any(not part.size and part.method != methods.STORED for part in parts):
        raise CorruptError("a part's size is out of range")
    return parts


def name(payload: bytes, size: int) -> str:
    """The literals' method in a word."""
    literals = read(payload, size).literals
    if literals.method in _IN_CONTEXT:
        return "mix"
    return methods.find(literals.method).name(literals.payload)


def memory(payload: bytes, size: int, depth: int = 0) -> int:
    """About how many bytes it takes to decode both parts, and to rebuild the block from them."""
    parts = read(payload, size)
    needs = parts.copies.unmarked().memory(), parts.literals.memory(depth)
    held = sum(part.size for part in parts)
    if parts.copies.method == CORRECTED:
        held += _BYTES_A_CORRECTING_BYTE * parts.copies.size
    return held + max(size + size // 8, *needs)


def contents(payload: bytes, size: int) -> Iterable[tuple[str, int, int]]:
    copies, literals = read(payload, size)
    return [("far-repeats", size - literals.size, len(copies.payload)), *literals.contents()]
