"""Cuts blocks by their content, so that after an insertion they soon end where they did before."""

from collections import Counter
from collections.abc import Iterator

from tdagzip.container.markers import PLAIN, Frame
from tdagzip.encoder.blocks import Cut
from tdagzip.encoder.far import anchors
from tdagzip.encoder.pending import Pending

_SPACING = 256


class ContentCutter:
    """A Cutter whose blocks end at the anchor with the least hash in their last three quarters.

    Two passes that start at different places mostly see the same least hash, and so meet. An
    anchor that recurs, as in a tar's headers, would give each pass its own, so the rarest go first.
    """

    def __init__(self, block_size: int) -> None:
        self.frame = Frame(linked=True)
        self._size = block_size
        self._pending = Pending(min(block_size, 1 << 20))

    def feed(self, data: memoryview) -> Iterator[Cut]:
        for _ in self._pending.feed(data):
            yield from self._cut()

    def flush(self, *, last: bool) -> Iterator[Cut]:
        self._pending.end_step()
        yield from self._cut()
        if last and not self._pending.start:  # One block has no use for links.
            self.frame = PLAIN
        if self._pending:
            yield Cut.whole(b"".join(self._pending.take(len(self._pending))))

    def _cut(self) -> Iterator[Cut]:
        while len(self._pending) > self._size:
            data, least = b"".join(self._pending.take(self._size)), self._size // 4 + 1
            places, hashes = anchors.find(data[least:], _SPACING)
            counts = map(Counter(hashes).get, hashes)
            *_, place = min(zip(counts, hashes, places, strict=True), default=(0, 0, len(data)))
            self._pending.put_back(data[least + place :])
            yield Cut.whole(data[: least + place])
