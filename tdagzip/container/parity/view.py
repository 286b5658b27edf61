"""A seekable file, as it would be with each stripe replaced by the frames' bytes in it."""

import errno
from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

from tdagzip.container.markers import SLICE
from tdagzip.container.parity.reading import SEARCH, Reading, identify
from tdagzip.container.parity.slices import LABEL
from tdagzip.container.parity.stripes import Stripe, read_label

Read = Callable[[int, int], bytes]  # From a position and a count. It gives fewer only at the end.


def read_or_zeros(read: Read, position: int, count: int) -> bytes:
    """What a disk cannot read comes as zeros, and so counts as damage."""
    try:
        return read(position, count)
    except OSError as error:
        if error.errno != errno.EIO:
            raise
    if count <= SLICE:
        return bytes(count)
    half = -(-count // SLICE) // 2 * SLICE
    first = read_or_zeros(read, position, half)
    return first + (
        read_or_zeros(read, position + half, count - half) if len(first) == half else b""
    )


class _Part(NamedTuple):
    start: int  # In the view.
    position: int  # In the file.
    stripe: Stripe | None  # None for frames without parity, which run to the next part.


class View:
    """Reads only the slices that are asked for, unless one of them is damaged."""

    def __init__(self, read: Read) -> None:
        self._read_file = read
        self._parts = [_Part(0, 0, None)]
        self._repaired: tuple[int, Reading] | None = None  # The latest, after its position.

    def enter(self, start: int) -> bool:
        """Say that no frame starts here, where one should. Returns whether a stripe does."""
        last = self._parts[-1]
        if last.stripe or start < last.start:
            return False
        position = last.position + start - last.start
        if stripe := self._stripe_at(position):
            self._parts.append(_Part(start, position, stripe))
        return stripe is not None

    def read(self, start: int, count: int) -> bytes:
        """Fewer than `count` bytes only at the end."""
        pieces = []
        while count and (piece := self._read_some(start, count)):
            pieces.append(piece)
            start, count = start + len(piece), count - len(piece)
        return b"".join(pieces)

    def _read_some(self, start: int, count: int) -> bytes:
        parts = self._parts
        while (last := parts[-1]).stripe and start >= last.start + last.stripe.length:
            position = last.position + last.stripe.size
            parts.append(
                _Part(last.start + last.stripe.length, position, self._stripe_at(position))
            )
        following = bisect_right(parts, start, key=lambda part: part.start)
        part = parts[following - 1]
        offset = start - part.start
        if part.stripe:
            end = min(offset + count, part.stripe.length)
            return self._read_stripe(part.position, part.stripe, offset, end)
        if following < len(parts):
            count = min(count, parts[following].start - start)
        return self._read_file(part.position + offset, count)

    def _read_stripe(self, position: int, stripe: Stripe, offset: int, end: int) -> bytes:
        first, after = stripe.slice_at(offset), stripe.slice_at(end - 1) + 1
        raw = self._read(position + first * SLICE, (after - first) * SLICE)
        contents, damaged = stripe.examine(raw, first, after)
        if not damaged:
            skipped = stripe.offset_of(first)
            return b"".join(contents)[offset - skipped : end - skipped]
        if self._repaired is None or self._repaired[0] != position:
            self._keep(position, Reading(stripe, self._read(position, stripe.size)))
        assert self._repaired is not None
        if (data := self._repaired[1].data) is None:
            raise self._repaired[1].error(position)
        return data[offset:end]

    def _stripe_at(self, position: int) -> Stripe | None:
        """A first label that the last agrees with is believed."""
        if (label := read_label(self._read(position, LABEL))) and not label[1]:
            stripe, last = label[0], label[0].labelled[-1]
            if self._read(position + last * SLICE, LABEL) == stripe.label(last):
                return stripe
        if (reading := identify(self._read(position, SEARCH))) is None:
            return None
        if reading.is_ambiguous:
            raise reading.error(position)
        if reading.stripe.size > SEARCH:
            reading = Reading(reading.stripe, self._read(position, reading.stripe.size))
        self._keep(position, reading)
        return reading.stripe

    def _keep(self, position: int, reading: Reading) -> None:
        self._repaired = position, reading
        if reading.data is not None:
            reading.warn(position)

    def _read(self, position: int, count: int) -> bytes:
        return read_or_zeros(self._read_file, position, count)
