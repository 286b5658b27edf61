"""Finds which stripe some bytes are, though any part may be lost, and restores what it held."""

import warnings
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from tdagzip.container.fields import IncompleteError
from tdagzip.container.markers import SLICE, STRIPE_SIGNATURE
from tdagzip.container.parity import reed_solomon
from tdagzip.container.parity.reed_solomon import ROW
from tdagzip.container.parity.slices import checksums_of
from tdagzip.container.parity.stripes import (
    LONGEST,
    WHOLE_SHARE,
    Bytes,
    Stripe,
    read_label,
)
from tdagzip.errors import CorruptError, RepairWarning, TruncatedError

# No stripe has more data slices, and these have a label, so a search for one can stop here.
SEARCH = Stripe(LONGEST, WHOLE_SHARE).data_slices * SLICE
_MOST_CANDIDATES = 4  # Each costs a pass over the bytes.


class Reading:
    """A stripe as it was found in `raw`, which starts where it does."""

    def __init__(self, stripe: Stripe, raw: Bytes) -> None:
        self.stripe = stripe
        with memoryview(raw) as view:
            self.raw = bytes(view[: stripe.size])
        self._contents, self.damaged = stripe.examine(self.raw, 0, stripe.slices)
        self.is_ambiguous = False  # Whether the bytes could as well be another stripe's.

    @property
    def intact(self) -> int:
        """How many slices are."""
        return self.stripe.slices - len(self.damaged)

    @property
    def has_enough(self) -> bool:
        return self.intact >= self.stripe.data_slices

    @cached_property
    def data(self) -> bytes | None:
        """The frames' bytes, unless they are beyond repair."""
        stripe, count = self.stripe, self.stripe.data_slices
        if self.is_ambiguous or not self.has_enough:
            return None
        if not self.damaged or self.damaged[0] >= count:
            return self.as_found()
        rows = [bytes(ROW)] * stripe.slices
        for number in set(range(stripe.slices)).difference(self.damaged):
            rows[number] = bytes(self._contents[number]).rjust(ROW, b"\0")
        known = b"".join(rows[:count]), b"".join(rows[count:])
        restored = reed_solomon.restore(*known, self.damaged)
        del known
        for number, at in zip(self.damaged, range(0, len(restored), ROW), strict=False):
            rows[number] = restored[at : at + ROW]
        if stripe.id_for(checksums_of(b"".join(rows[:count]))) != stripe.id:
            return None
        return _trimmed(stripe, [row[_label_in(stripe, n) :] for n, row in enumerate(rows[:count])])

    def as_found(self) -> bytes:
        """The frames' bytes with their damage, each in its place."""
        return _trimmed(self.stripe, self._contents[: self.stripe.data_slices])

    def before_damage(self) -> bytes:
        """The frames' bytes up to the first slice that cannot be trusted."""
        count = 0 if self.is_ambiguous else min(self.damaged[0], self.stripe.data_slices)
        return _trimmed(self.stripe, self._contents[:count])

    def error(self, position: int) -> CorruptError:
        """Why there is no `data`, for a stripe at this place in the file."""
        stripe, where = self.stripe, f"the stripe at byte {position}"
        if self.has_enough:
            return CorruptError(f"damaged beyond repair: {where} is mixed with another file's")
        cause = (
            f"{where} has lost {len(self.damaged):,} of its {stripe.slices:,} slices,"
            f" and its parity restores {stripe.parity_slices:,}"
        )
        if len(self.raw) < stripe.size:
            return TruncatedError(f"truncated beyond repair: {cause}")
        return CorruptError(f"damaged beyond repair: {cause}")

    def warn(self, position: int) -> None:
        """Tell the program's user of a repair, if there was one."""
        if self.damaged:
            damage = f"{len(self.damaged):,} slices of the stripe at byte {position}"
            warnings.warn(f"the file is damaged; parity restored {damage}", RepairWarning, 2)


def _label_in(stripe: Stripe, number: int) -> int:
    return ROW - (stripe.offset_of(number + 1) - stripe.offset_of(number))


def _trimmed(stripe: Stripe, contents: list[Bytes]) -> bytes:
    """Without the zeros that fill the last data slice."""
    if len(contents) == stripe.data_slices:
        room = stripe.length - stripe.offset_of(len(contents) - 1)
        contents = [*contents[:-1], contents[-1][:room]]
    return b"".join(contents)


def labels_in(raw: bytes | bytearray) -> Iterator[tuple[Stripe, int]]:
    """For each label, its stripe and where that would start."""
    at = -1
    while (at := raw.find(STRIPE_SIGNATURE, at + 1)) >= 0:
        if label := read_label(raw, at):
            yield label[0], at - label[1] * SLICE


def identify(raw: bytes | bytearray) -> Reading | None:
    """The stripe that starts where `raw` does, if any.

    The labels of a file that is stored inside this one point to another start. A sector from the
    same place in another file does not, so the stripe with the most intact slices is taken.
    """
    labels = (read_label(raw, at) for at in range(0, min(len(raw), SEARCH), SLICE))
    votes = Counter(label[0] for number, label in enumerate(labels) if label and label[1] == number)
    readings = [Reading(stripe, raw) for stripe, _ in votes.most_common(_MOST_CANDIDATES)]
    if not readings:
        return None
    best, *rivals = sorted(readings, key=lambda reading: -reading.intact)
    # A few sectors can be enough to restore a tiny file, which must not then pass for this one.
    best.is_ambiguous = any(
        rival.has_enough
        and 2 * rival.intact >= best.intact
        and not rival.stripe.size < best.stripe.size <= len(raw)
        for rival in rivals
    )
    return best


class Arrivals:
    """Holds input that may be stripes, until it is enough to tell."""

    def __init__(self, held: bytearray) -> None:
        self.held = held
        self._awaited = 0  # With fewer bytes than this, there is no use in looking again.
        self._is_damaged = False

    def peek(self, *, ended: bool, paused: bool = False, expected: bool = False) -> Reading | None:
        """The stripe at the start, or None if there is none. Raises `IncompleteError` to wait.

        After damage it waits for all the labels that there can be, unless the input has `paused`.
        If a stripe is `expected`, a pause is no reason to give up on it.
        """
        held = self.held
        self._wait_for(self._awaited, ended)
        if not self._is_damaged and (label := read_label(held)) and not label[1]:
            self._wait_for(label[0].size, ended)
            if not (reading := Reading(label[0], held)).damaged:
                return reading
            self._is_damaged = True
        is_enough = ended or len(held) >= SEARCH
        if not (is_enough or paused):
            raise IncompleteError
        if (found := identify(held)) is None:
            self._wait_for(len(held) + SLICE, is_enough or not expected)
            return None
        stripe = found.stripe
        self._wait_for(stripe.size, ended)
        if not is_enough and len(held) > stripe.size and stripe.slices - 1 in found.damaged:
            self._wait_for(SEARCH, ended)  # It may be a stray sector at the start of a longer one.
        return found

    def drop(self, count: int) -> None:
        """Move on by so many bytes."""
        del self.held[:count]
        self._awaited, self._is_damaged = 0, False

    def _wait_for(self, count: int, ended: bool) -> None:
        if len(self.held) < count and not ended:
            self._awaited = count
            raise IncompleteError
