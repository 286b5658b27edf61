"""The three markers of a frame: its header, a block's header and the end mark.

Each `read_` function takes bytes that start at a marker, and returns its length with what it says.
It raises `IncompleteError` if they stop short. None keeps any state, so they also serve a reader
that skips or searches.
"""

import zlib
from typing import NamedTuple

from tdagzip.coders.varint import MAX_VARINT_BYTES, pack_numbers
from tdagzip.container.fields import Fields, check, u32
from tdagzip.errors import ForeignError, UnsupportedError
from tdagzip.methods import PRIMED
from tdagzip.methods.prior import PRIOR_ID_LENGTH

MAGIC = b"\x89TDZ"
# By whether the frame may have an index, and whether its markers have links in place of offsets.
_VERSIONS = {(False, False): 1, (True, False): 2, (False, True): 4, (True, True): 5}
_KINDS = {version: kind for kind, version in _VERSIONS.items()}
STRIPE_SIGNATURE = MAGIC + b"\x30\xcf"  # Version 3 is no frame, but a stripe with parity.
SLICE = 1024  # A stripe is made of these.
_LOOKAHEAD = 256 * SLICE  # Labels are at most 32 slices apart.
MAX_BLOCK_SIZE = 1 << 30
MAX_WINDOW = 1 << 40
FAR = 7  # In the place of a method: the block has far copies, and a method for each of its parts.
INDEX = 9  # Likewise, with a size of 0: the block lists some of a tar's members.
LONGEST_LISTING = 16 << 20

# A frame's two lowest flags name a usual window, which then costs no byte, or say that one follows.
_WINDOWS = (0, 64 << 20, 256 << 20)
_STATED_WINDOW, _HAS_BASE = 3, 4
DIGEST_LENGTH = 16

# A small input cannot afford 32-bit checks on its markers, and gets the brief forms.
MAX_BRIEF_SIZE = (1 << 14) - 1  # The most that a varint holds in two bytes.
BRIEF_CHECK = 2
FULL_CHECK = 4

# Any two tags differ in two bits or more. A block's tag has its method in the low four bits.
LINKED_END = 0x30
LINKED_BLOCK = 0x50
SOLE_BLOCK = 0x60
BRIEF_BLOCK = 0x90
FULL_BLOCK = 0xA0
BRIEF_END = 0xC0
FULL_END = 0xF0
METHOD_MASK = 0x0F

_ONE_BLOCK = 1 << 32  # A link has a checksum in its low 32 bits, and a count of blocks above them.
UNPLACED = -1  # The offset of a linked block, until a reader works it out.

MAX_MARKER_LENGTH = max(
    len(MAGIC) + 2 + 2 * MAX_VARINT_BYTES + DIGEST_LENGTH + FULL_CHECK,
    1 + 3 * MAX_VARINT_BYTES + 4 + PRIOR_ID_LENGTH + FULL_CHECK,
)


class BaseId(NamedTuple):
    """Identifies the older file that a patch is made against."""

    size: int
    digest: bytes  # The start of its SHA-256.

    @property
    def checksum(self) -> int:
        """What stands for it in a block's list of sources."""
        return int.from_bytes(self.digest[:4], "little")

    def __str__(self) -> str:
        return f"{self.size:,} bytes (SHA-256 {self.digest[:8].hex()}...)"


class Frame(NamedTuple):
    """What a frame's header says: how far back its copies may reach, and into which file."""

    window: int = 0
    base: BaseId | None = None
    indexed: bool = False
    linked: bool = False


PLAIN = Frame()


class BlockHeader(NamedTuple):
    """What a reader can know of a block without decoding it."""

    method: int
    offset: int  # Of the block's first byte among the frame's original bytes.
    size: int
    payload_size: int
    checksum: int  # CRC-32 of the original bytes.
    prior: bytes = b""  # The id of the prior, if the method needs one.
    sole: bool = False  # It is the frame's only block, and no end mark follows.
    link: int | None = None  # If it has one, that is stored and the offset is not.

    @property
    def next_link(self) -> int:
        """The link of the marker after it: its checksum, and how many blocks in a row have that."""
        if self.link is not None and self.link % _ONE_BLOCK == self.checksum:
            return self.link + _ONE_BLOCK
        return self.checksum + _ONE_BLOCK

    @property
    def is_listing(self) -> bool:
        """Whether it is part of the index. Its checksum is then of its payload."""
        return not self.size


class Tally(NamedTuple):
    """A summary of a frame's blocks so far. The end mark states it for the whole frame."""

    total: int = 0
    digest: int = 0  # CRC-32 of the blocks' checksums, in order.

    def add(self, header: BlockHeader) -> "Tally":
        """The tally with one more block."""
        return Tally(self.total + header.size, zlib.crc32(u32(header.checksum), self.digest))


def frame_header(frame: Frame = PLAIN) -> bytes:
    """The bytes that start a frame."""
    flags = _WINDOWS.index(frame.window) if frame.window in _WINDOWS else _STATED_WINDOW
    fields = pack_numbers([frame.window]) if flags == _STATED_WINDOW else b""
    if frame.base:
        flags |= _HAS_BASE
        fields += pack_numbers([frame.base.size]) + frame.base.digest
    descriptor = _VERSIONS[frame.indexed, frame.linked] << 4 | flags
    header = MAGIC + bytes([descriptor, descriptor ^ 0xFF]) + fields
    return header + check(header, FULL_CHECK) if fields else header


def is_plain_start(data: bytes | bytearray, *, thorough: bool = False) -> bool:
    """Whether this starts as a frame does, so far as it goes, and not as a stripe or damage.

    To be `thorough` is to look for a stripe's later labels, behind a sector of another file.
    """
    start = data[: len(STRIPE_SIGNATURE)]
    if len(start) < len(STRIPE_SIGNATURE):
        return MAGIC.startswith(start[: len(MAGIC)])
    if not start.startswith(MAGIC) or start[-2] ^ start[-1] != 0xFF:
        return False
    places = range(0, min(len(data), _LOOKAHEAD) if thorough else 1, SLICE)
    return not any(data.startswith(STRIPE_SIGNATURE, at) for at in places)


def read_frame_header(data: bytes) -> tuple[int, Frame]:
    """Read a frame's header."""
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise ForeignError("not in .tdz format")
    fields = Fields(data, "frame header")
    fields.take(len(MAGIC))
    descriptor, complement = fields.take(2)
    if descriptor ^ complement != 0xFF:
        raise fields.damaged("checksum mismatch")
    version, flags = divmod(descriptor, 16)
    if data.startswith(STRIPE_SIGNATURE):
        raise fields.damaged("it starts a stripe with parity that cannot be read")
    if version not in _KINDS:
        raise UnsupportedError(f"format version {version} needs a newer tdagzip")
    indexed, linked = _KINDS[version]
    if flags & ~(_STATED_WINDOW | _HAS_BASE) or (flags and linked):
        raise UnsupportedError(f"frame flags {flags:#x} need a newer tdagzip")
    if flags < _STATED_WINDOW:
        return fields.position, Frame(_WINDOWS[flags], None, indexed, linked)
    code = flags & _STATED_WINDOW
    window = fields.number() if code == _STATED_WINDOW else _WINDOWS[code]
    base = BaseId(fields.number(), fields.take(DIGEST_LENGTH)) if flags & _HAS_BASE else None
    fields.verify(FULL_CHECK)
    if window > MAX_WINDOW:
        raise fields.damaged("impossible window")
    return fields.position, Frame(window, base, indexed)


def block_header(header: BlockHeader) -> bytes:
    """The bytes that go before a block's payload."""
    # A prior leaves a record so short that its length takes fewer bytes to state than its saving.
    states_length = header.sole or header.is_listing
    stated = header.payload_size if states_length else header.size - header.payload_size
    rest = pack_numbers([header.size, stated]) + u32(header.checksum) + header.prior
    if header.link is not None:
        body = bytes([LINKED_BLOCK | header.method]) + pack_numbers([header.link]) + rest
        return body + check(body, FULL_CHECK)
    if header.offset == 0 and header.size <= MAX_BRIEF_SIZE:
        body = bytes([(SOLE_BLOCK if header.sole else BRIEF_BLOCK) | header.method]) + rest
        return body + check(body, BRIEF_CHECK)
    body = bytes([FULL_BLOCK | header.method]) + pack_numbers([header.offset]) + rest
    return body + check(body, FULL_CHECK)


def read_block_header(data: bytes) -> tuple[int, BlockHeader]:
    """Read a block's header. Its check passes before any of its numbers is believed."""
    fields = Fields(data, "block header")
    (tag,) = fields.take(1)
    form, method = tag & ~METHOD_MASK, tag & METHOD_MASK
    if form not in (SOLE_BLOCK, BRIEF_BLOCK, FULL_BLOCK, LINKED_BLOCK):
        raise fields.damaged(f"unknown tag {tag:#04x}")
    brief, sole = form in (SOLE_BLOCK, BRIEF_BLOCK), form == SOLE_BLOCK
    place = 0 if brief else fields.number()
    offset, link = (UNPLACED, place) if form == LINKED_BLOCK else (place, None)
    size, stated, checksum = fields.number(), fields.number(), fields.u32()
    prior = fields.take(PRIOR_ID_LENGTH if method == PRIMED else 0)
    fields.verify(BRIEF_CHECK if brief else FULL_CHECK)
    if method == INDEX and not (brief or size) and offset and stated <= LONGEST_LISTING:
        return fields.position, BlockHeader(method, offset, 0, stated, checksum, link=link)
    if not 1 <= size <= (MAX_BRIEF_SIZE if brief else MAX_BLOCK_SIZE) or stated > size:
        raise fields.damaged("impossible size")
    payload_size = stated if sole else size - stated
    header = BlockHeader(method, offset, size, payload_size, checksum, prior, sole, link)
    return fields.position, header


def end_mark(tally: Tally, link: int | None = None) -> bytes:
    """The bytes that end a frame."""
    if link is not None:
        body = bytes([LINKED_END]) + pack_numbers([link, tally.total]) + u32(tally.digest)
        return body + check(body, FULL_CHECK)
    if tally.total <= MAX_BRIEF_SIZE:
        body = bytes([BRIEF_END]) + pack_numbers([tally.total])
        return body + check(body + u32(tally.digest), BRIEF_CHECK)
    body = bytes([FULL_END]) + pack_numbers([tally.total]) + u32(tally.digest)
    return body + check(body, FULL_CHECK)


def is_end_mark(data: bytes) -> bool:
    """Whether the marker at the start of `data` has an end mark's tag."""
    return bool(data) and data[0] in (BRIEF_END, FULL_END, LINKED_END)


def link_of_end_mark(data: bytes) -> int | None:
    """The link, if it has one, of an end mark that `read_end_mark` has passed."""
    return Fields(data[1:], "end mark").number() if data[0] == LINKED_END else None


def read_end_mark(data: bytes, digest: int) -> tuple[int, Tally]:
    """Read an end mark. The brief form stores no digest, and is checked against the one given."""
    fields = Fields(data, "end mark")
    (tag,) = fields.take(1)
    if tag == LINKED_END:
        fields.number()
    total = fields.number()
    if tag == BRIEF_END:
        fields.verify(BRIEF_CHECK, implied=u32(digest))
        if total > MAX_BRIEF_SIZE:
            raise fields.damaged("impossible size")
    else:
        digest = fields.u32()
        fields.verify(FULL_CHECK)
    return fields.position, Tally(total, digest)
