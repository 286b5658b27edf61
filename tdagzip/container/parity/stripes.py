"""A stripe: some of the frames' bytes in checked slices, and then slices of parity for them.

Each stripe stands alone. Labels, spread through it, say what it is and where it starts.
"""

import struct
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from tdagzip.container.markers import SLICE, STRIPE_SIGNATURE
from tdagzip.container.parity import reed_solomon
from tdagzip.container.parity.reed_solomon import ROW
from tdagzip.container.parity.slices import LABEL, WORD, checksums_of, slices_of

Bytes = bytes | bytearray | memoryview

LONGEST = 16 << 20  # Of the frames' bytes in one stripe.
WHOLE_SHARE = 10_000  # A share is in hundredths of a percent.
FEWEST_PARITY = 5  # A sector of 4,096 bytes can touch this many slices.
WIDEST_SPACING = 32

_FIELDS = struct.Struct("<6sIHHI")  # The signature, length, share, slice number and id.
_BLANK = bytes(LABEL)  # What the erasure code sees in a label's place.
_SLICES_A_PIECE = 256  # Few enough to stay in the CPU's cache.


@dataclass(frozen=True)
class Stripe:
    """What each label says, and the layout that follows from it."""

    length: int
    share: int
    id: int = 0  # A checksum of the contents, which tells its slices from any other stripe's.

    @property
    def percent(self) -> float:
        return self.share * 100 / WHOLE_SHARE

    @cached_property
    def parity_slices(self) -> int:
        """One more than the share, since a run of damage seldom starts where a slice does."""
        return max(-(-self.length * self.share // (WHOLE_SHARE * SLICE)) + 1, FEWEST_PARITY)

    @cached_property
    def spacing(self) -> int:
        """Labels outnumber the parity slices, so a stripe that can be repaired still has one."""
        return min(max(self.length // SLICE // (self.parity_slices + 1), 1), WIDEST_SPACING)

    @cached_property
    def data_slices(self) -> int:
        return self.slice_at(self.length - 1) + 1

    @property
    def slices(self) -> int:
        return self.data_slices + self.parity_slices

    @property
    def size(self) -> int:
        """Its length in the file."""
        return self.slices * SLICE

    @cached_property
    def labelled(self) -> range:
        """If every data row starts with a blank, so does every parity row, and has room too."""
        return range(0, self.slices if self.spacing == 1 else self.data_slices, self.spacing)

    def slice_at(self, offset: int) -> int:
        """The slice that holds this one of the frames' bytes."""
        groups, rest = divmod(offset, self.spacing * ROW - LABEL)
        return groups * self.spacing + (rest + LABEL) // ROW

    def offset_of(self, number: int) -> int:
        """How many of the frames' bytes come before this data slice."""
        return number * ROW - -(-number // self.spacing) * LABEL

    def label(self, number: int) -> bytes:
        fields = _FIELDS.pack(STRIPE_SIGNATURE, self.length, self.share, number, self.id)
        return fields + WORD.pack(zlib.crc32(fields))

    def rows(self, pieces: Iterable[Bytes]) -> bytes:
        """The data rows that hold these bytes."""
        parts: list[Bytes] = []
        room = 0  # Before the next label.
        for view in (memoryview(piece) for piece in pieces):
            while view:
                if not room:
                    parts.append(_BLANK)
                    room = self.spacing * ROW - LABEL
                parts.append(part := view[:room])
                view, room = view[room:], room - len(part)
        return b"".join([*parts, bytes(self.offset_of(self.data_slices) - self.length)])

    def id_for(self, checksums: bytes) -> int:
        """The id, from the CRC-32 of each data row."""
        return zlib.crc32(WORD.pack(self.length) + WORD.pack(self.share) + checksums)

    def examine(self, raw: Bytes, first: int, end: int) -> tuple[list[Bytes], list[int]]:
        """What the slices from `first` to `end` hold, and the numbers of those that are damaged.

        `raw` starts with the first of them, and may stop short.
        """
        view, labelled, blank = memoryview(raw), self.labelled, zlib.crc32(_BLANK)
        present = min(end, first + len(raw) // SLICE)
        contents: list[Bytes] = []
        damaged = []
        for number in range(first, present):
            at = (number - first) * SLICE
            if number in labelled:
                content = view[at + LABEL : at + ROW]
                is_placed = view[at : at + LABEL] == self.label(number)
                checksum = zlib.crc32(content, blank) if is_placed else -1
            else:
                checksum = zlib.crc32(content := view[at : at + ROW])
            contents.append(content)
            if checksum ^ self.id ^ number != WORD.unpack_from(view, at + ROW)[0]:
                damaged.append(number)
        if present < end:  # What is left of the slice at a cut can still be of use.
            at = (present - first) * SLICE
            contents.append(view[at + LABEL * (present in labelled) : at + ROW])
        return contents, [*damaged, *range(present, end)]


def read_label(raw: Bytes, at: int = 0) -> tuple[Stripe, int] | None:
    """The stripe and slice number that a label gives, if there is a good one here."""
    if len(label := bytes(raw[at : at + LABEL])) < LABEL:
        return None
    _, length, share, number, id = _FIELDS.unpack_from(label)
    if not (0 < length <= LONGEST and 0 < share <= WHOLE_SHARE):
        return None
    stripe = Stripe(length, share, id)
    return (stripe, number) if label == stripe.label(number) and number in stripe.labelled else None


def seal(pieces: list[Bytes], share: int) -> Iterator[bytes]:
    """One stripe that holds these bytes, itself in pieces."""
    layout = Stripe(sum(map(len, pieces)), share)
    rows = layout.rows(pieces)
    del pieces
    checksums = checksums_of(rows)
    stripe = Stripe(layout.length, share, layout.id_for(checksums))
    parity = reed_solomon.encode(rows, stripe.parity_slices)
    yield from _slices(stripe, rows, checksums, 0)
    yield from _slices(stripe, parity, checksums_of(parity), stripe.data_slices)


def _slices(stripe: Stripe, rows: bytes, checksums: bytes, number: int) -> Iterator[bytes]:
    count, spacing = len(rows) // ROW, stripe.spacing
    for start in range(0, count, _SLICES_A_PIECE):
        end, first = min(start + _SLICES_A_PIECE, count), number + start
        labelled = stripe.labelled[-(-first // spacing) : -(-(number + end) // spacing)]
        labels = b"".join(map(stripe.label, labelled))
        own = checksums[start * WORD.size : end * WORD.size]
        yield slices_of(rows, start, own, first, stripe.id, labels, spacing)
