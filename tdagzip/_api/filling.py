"""Puts recovered bytes at their own offsets, with zeros for those that are lost."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush

from tdagzip._api.limits import Limits

Rewrite = Callable[[int, bytes], None]  # Puts bytes over earlier output, at an offset.

# How much may wait behind a gap, in case the gap's own block is still to come.
MOST_HELD = 64 << 20
_PIECE_COST = 128  # What Python takes to hold one, beside its bytes.
_ZEROS = bytes(1 << 20)


class Filler:
    """Takes pieces that do not overlap, in any order, and yields one run of bytes."""

    def __init__(self, limits: Limits, rewrite: Rewrite | None) -> None:
        self._limits, self._rewrite = limits, rewrite
        self._held: list[tuple[int, bytes]] = []
        self._held_size = self._written = 0

    def can_place(self, start: int) -> bool:
        """Whether it is not too late for a piece at this offset."""
        return start >= self._written or self._rewrite is not None

    def place(self, start: int, data: bytes) -> Iterator[bytes]:
        """Take a piece, and yield what need wait no longer."""
        if start < self._written:
            assert self._rewrite is not None
            self._rewrite(start, data)
            return
        heappush(self._held, (start, data))
        self._held_size += len(data) + _PIECE_COST
        while self._held and (self._held[0][0] == self._written or self._held_size > MOST_HELD):
            yield from self._release()

    def finish(self, length: int) -> Iterator[bytes]:
        """Yield the rest of an output of `length` bytes."""
        while self._held:
            yield from self._release()
        yield from self._zeros_to(length)

    def _release(self) -> Iterator[bytes]:
        start, data = heappop(self._held)
        self._held_size -= len(data) + _PIECE_COST
        yield from self._zeros_to(start)
        self._limits.count(len(data))
        self._written += len(data)
        yield data

    def _zeros_to(self, end: int) -> Iterator[bytes]:
        self._limits.count(end - self._written)
        while count := min(end - self._written, len(_ZEROS)):
            self._written += count
            yield _ZEROS[:count]
