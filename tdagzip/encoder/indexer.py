"""Lists a tar's members as its bytes go to the cutter."""

import zlib
from collections import deque
from collections.abc import Iterator

from tdagzip.container import members
from tdagzip.container.blocks import Block
from tdagzip.container.markers import INDEX, BlockHeader
from tdagzip.container.members import Listing
from tdagzip.encoder import payloads
from tdagzip.encoder.settings import Settings
from tdagzip.formats.tar.headers import Member, Walker

# A listing ends once its members' text is this long, which bounds the memory on both sides.
_ENOUGH_TEXT = 1 << 20
_NUMBERS_TEXT = 32  # About what a member's numbers add.
_MOST_LISTINGS_AT_END = 256  # Some four million members. A reader finds any more by decoding.
# A patch may be far smaller than the list of its members. So its listings are kept only while they
# take no more than so many bytes, and this fraction of the rest.
_FREE_IN_PATCH, _PATCH_FRACTION = 512, 200


class Indexer:
    """Holds each listing until the blocks catch up with it, so its place is always the same.

    A listing states an offset, which an insertion changes. If they all go `at_end`, that leaves
    the stretches of blocks between them as they were.
    """

    def __init__(self, *, at_end: bool = False) -> None:
        self._at_end = at_end
        self._walker = Walker()
        self._start, self._length = 0, 0
        self._members: list[Member] = []
        # Where each listing is due, and its text, zipped.
        self._waiting: deque[tuple[int, bytes]] = deque()
        self._allowance = _FREE_IN_PATCH * _PATCH_FRACTION

    def feed(self, data: bytes) -> None:
        for member in self._walker.feed(data):
            self._members.append(member)
            texts = member.name, member.link, member.owner, member.group
            self._length += _NUMBERS_TEXT + sum(map(len, texts))
            if self._length >= _ENOUGH_TEXT:
                self._end_listing(due=member.data_start)

    def due(self, offset: int, *, last: bool = False) -> Iterator[bytes]:
        """The text of each listing that belongs after the block that ends at `offset`."""
        if last and (self._members or self._start):
            self._end_listing(due=0, last=self._walker.ended)
        while self._waiting and (last or (not self._at_end and self._waiting[0][0] <= offset)):
            yield zlib.decompress(self._waiting.popleft()[1])

    def affords(self, block: Block) -> bool:
        """Whether a patch should have this, its next block."""
        cost = len(block.payload) * (_PATCH_FRACTION if block.header.is_listing else -1)
        if fits := cost <= self._allowance:
            self._allowance -= cost
        return fits

    def _end_listing(self, *, due: int, last: bool = False) -> None:
        listing = Listing(self._start, self._members, last)
        if not self._at_end or len(self._waiting) < _MOST_LISTINGS_AT_END:
            self._waiting.append((due, zlib.compress(members.as_text(listing), 1)))
        self._start, self._length, self._members = listing.end, 0, []


def encode_listing(text: bytes, offset: int, level: int) -> Block:
    """The block for a listing that follows `offset` original bytes."""
    payload = members.pack(text, *payloads.encode(text, Settings(level, unpack=False)))
    return Block(BlockHeader(INDEX, offset, 0, len(payload), zlib.crc32(payload)), payload)
