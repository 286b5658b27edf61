"""Cuts blocks by their content, so that after an insertion they soon end where they did before."""

import sys
from collections import Counter
from collections.abc import Iterator

from tdagzip.container.markers import PLAIN, Frame
from tdagzip.encoder.blocks import Cut
from tdagzip.encoder.cutter import resumes_among
from tdagzip.encoder.far import anchors
from tdagzip.encoder.pending import Pending
from tdagzip.encoder.scout import Scout

_SPACING = 256
_MOST_GROWTH = 16  # These blocks are not sized by their contents, so only this bounds their load.


class ContentCutter:
    """A Cutter whose blocks end at the anchor with the least hash in their last three quarters.

    Two passes that start at different places mostly see the same least hash, and so meet. An
    anchor that recurs, as in a tar's headers, would give each pass its own, so the rarest go first.

    To the scout, each block's end is a pause. So a stream is resumed at its first deflate block
    after that, which also depends only on the bytes nearby.
    """

    def __init__(self, block_size: int, longest_piece: int = 0) -> None:
        self.frame = Frame(linked=True)
        self._size = block_size
        self._pending = Pending(min(block_size, 1 << 20))
        self._scout = Scout(0, block_size, longest_piece) if longest_piece else None

    def feed(self, data: memoryview) -> Iterator[Cut]:
        for _ in self._pending.feed(data):
            yield from self._cut()

    def flush(self, *, last: bool) -> Iterator[Cut]:
        self._pending.end_step()
        yield from self._cut()
        if last and not self._pending.start:  # One block has no use for links.
            self.frame = PLAIN
        if self._pending:
            yield self._block(b"".join(self._pending.take(len(self._pending))))

    def _cut(self) -> Iterator[Cut]:
        while len(self._pending) > self._size:
            data, least = b"".join(self._pending.take(self._size)), self._size // 4 + 1
            places, hashes = anchors.find(data[least:], _SPACING)
            counts = map(Counter(hashes).get, hashes)
            *_, place = min(zip(counts, hashes, places, strict=True), default=(0, 0, len(data)))
            self._pending.put_back(data[least + place :])
            yield self._block(data[: least + place])

    def _block(self, data: bytes) -> Cut:
        """The block of the bytes that were last taken."""
        if not self._scout or sys.is_finalizing():  # Then Python can import no detector.
            return Cut.whole(data)
        pieces = self._scout.scan(data, pauses=True)
        resumes = resumes_among(pieces, [], self._pending.start - len(data))
        return Cut.whole(data)._replace(
            resumes=tuple(resume for resume in resumes if resume.history),
            unpacked=min(sum(piece.unpacked for piece in pieces), _MOST_GROWTH * self._size),
        )
