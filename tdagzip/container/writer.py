"""Lays finished blocks out as a frame."""

from collections.abc import Iterable, Iterator

from tdagzip.container import markers
from tdagzip.container.blocks import Block
from tdagzip.methods import PRIMED, STARTED


class FrameWriter:
    """Turns one frame's blocks, given in order, into its bytes."""

    def __init__(self) -> None:
        self._tally = markers.Tally()
        self._sole = False
        self._link: int | None = None  # That of the next marker.
        self.frame = markers.PLAIN  # Set before the first block.
        self.final_total: int | None = None  # Set once the length of the whole input is known.

    @property
    def total(self) -> int:
        """The original length of the blocks so far."""
        return self._tally.total

    def blocks(self, blocks: Iterable[Block]) -> Iterator[bytes]:
        """Yield headers and payloads apart, since joining them would copy each payload."""
        for header, payload, _ in blocks:
            # An end mark would add a sixth to a record that a prior or a start predicts well.
            whole = header.size == self.final_total and not self.frame.indexed
            is_record = header.method in (PRIMED, *STARTED)
            self._sole = whole and is_record and header.size <= markers.MAX_BRIEF_SIZE
            stated = header._replace(sole=self._sole, link=self._link)
            yield self._opening() + markers.block_header(stated)
            self._tally = self._tally.add(header)
            self._link = stated.next_link if self.frame.linked else None
            yield payload

    def end(self) -> bytes:
        """The last bytes of the frame."""
        return b"" if self._sole else self._opening() + markers.end_mark(self._tally, self._link)

    def _opening(self) -> bytes:
        return b"" if self.total else markers.frame_header(self.frame)
