"""Cuts blocks by their content, so that after an insertion they soon end where they did before."""

from collections.abc import Iterator

from tdagzip.container.markers import PLAIN
from tdagzip.encoder.blocks import Cut
from tdagzip.encoder.far import anchors
from tdagzip.encoder.pending import Pending

_SPACING = 256


class ContentCutter:
    """A Cutter whose blocks end at the anchor with the least hash in their last three quarters."""

    frame = PLAIN

    def __init__(self, block_size: int) -> None:
        self._size = block_size
        self._pending = Pending(min(block_size, 1 << 20))

    def feed(self, data: memoryview) -> Iterator[Cut]:
        for _ in self._pending.feed(data):
            yield from self._cut()

    def flush(self, *, last: bool) -> Iterator[Cut]:
        self._pending.end_step()
        yield from self._cut()
        if self._pending:
            yield Cut.whole(b"".join(self._pending.take(len(self._pending))))

    def _cut(self) -> Iterator[Cut]:
        while len(self._pending) > self._size:
            data, least = b"".join(self._pending.take(self._size)), self._size // 4 + 1
            places, hashes = anchors.find(data[least:], _SPACING)
            _, place = min(zip(hashes, places, strict=True), default=(0, len(data)))
            self._pending.put_back(data[least + place :])
            yield Cut.whole(data[: least + place])
