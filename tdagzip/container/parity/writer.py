"""Cuts the frames' bytes into stripes."""

from collections.abc import Iterable, Iterator

from tdagzip.container.parity.stripes import LONGEST, WHOLE_SHARE, Bytes, seal

# A stripe is written only when as much again is in hand, so the last is never short and weak.
USUAL_LENGTH = LONGEST // 2


class StripeWriter:
    """The stripes depend on the bytes and on the calls of `flush`, and on nothing else."""

    def __init__(self, percent: float) -> None:
        self.share = round(percent * WHOLE_SHARE / 100)
        self._held: list[memoryview] = []
        self._length = 0

    def feed(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Take more bytes, and yield the stripes that are ready, in pieces."""
        for piece in pieces:
            self._held.append(memoryview(piece))
            self._length += len(piece)
            while self._length >= LONGEST:
                yield from seal(self._take(USUAL_LENGTH), self.share)

    def flush(self) -> Iterator[bytes]:
        """Yield a stripe of all that is held."""
        if self._length:
            yield from seal(self._take(self._length), self.share)

    def _take(self, count: int) -> list[Bytes]:
        self._length -= count
        taken: list[Bytes] = []
        kept = []
        for view in self._held:
            taken.append(view[:count])
            if len(view) > count:
                kept.append(view[count:])
            count -= len(taken[-1])
        self._held = kept
        return taken
