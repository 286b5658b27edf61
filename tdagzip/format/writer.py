"""Lays finished blocks out as a frame."""

from collections.abc import Iterable, Iterator

from tdagzip.format import records
from tdagzip.format.blocks import Block


class FrameWriter:
    """Turns one frame's blocks, given in order, into its bytes."""

    def __init__(self) -> None:
        self._tally = records.Tally()

    @property
    def total(self) -> int:
        """The original length of the blocks so far."""
        return self._tally.total

    def blocks(self, blocks: Iterable[Block]) -> Iterator[bytes]:
        """Yield headers and payloads apart, since joining them would copy each payload."""
        for header, payload in blocks:
            yield self._opening() + records.block_header(header)
            self._tally = self._tally.add(header)
            yield payload

    def end(self) -> bytes:
        """The last bytes of the frame."""
        return self._opening() + records.end_mark(self._tally)

    def _opening(self) -> bytes:
        return b"" if self.total else records.frame_header()
