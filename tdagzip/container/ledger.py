"""Keeps account of a damaged stream: which blocks to keep, and which bytes are lost."""

from collections.abc import Callable

from tdagzip.container import markers
from tdagzip.container.markers import BlockHeader
from tdagzip.container.scanner import End, Find, Start
from tdagzip.errors import CorruptError


class Ledger:
    """Takes finds in order, and reports each fault as one line."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._accounted = 0  # Input bytes.
        self._intact_until = 0  # Whatever is found before this lies inside an intact payload.
        self._before: int | None = 0  # Original bytes in earlier frames, if that is known.
        self._tally: markers.Tally | None = None  # None between frames.
        self._whole = True  # Whether the tally has seen each of the frame's headers, once.
        self._kept: set[BlockHeader] = set()
        self.frames = 0

    def enter(self, find: Find, fault: str | None, *, intact: bool = True) -> bool:
        """Enter a marker, with why its block did not decode. Returns whether to keep the block.

        A block with no fault may still not be `intact`, if only one of its parts has decoded.
        """
        if find.start < self._intact_until:
            return False
        marker, in_step = find.marker, find.start == self._accounted
        self._skip_to(find.start)
        self._accounted = find.end
        tally = self._tally
        if isinstance(marker, Start):
            self._open()
            return False
        offset = marker.total if isinstance(marker, End) else marker.offset
        if tally is not None and offset < tally.total and not in_step:
            if isinstance(marker, End):  # Chance bytes, or another frame's.
                return False
            tally = None
        if tally is None:
            if in_step:
                self._report(f"a frame header is missing at input byte {find.start}")
            tally = self._open()
        if offset > tally.total:
            self.lose(tally.total, offset, "no intact header for them")
            self._whole = False
        if isinstance(marker, End):
            self._close(marker, tally)
            return False
        if fault is None and intact:
            self._intact_until = find.end
        return self._add(marker, tally, fault)

    def finish(self, length: int) -> None:
        """End a stream of `length` bytes."""
        self._skip_to(length)
        self._abandon()

    def _add(self, header: BlockHeader, tally: markers.Tally, fault: str | None) -> bool:
        start, end = header.offset, header.offset + header.size
        self._tally = tally.add(header)._replace(total=max(end, tally.total))
        self._whole &= start == tally.total
        if header in self._kept:
            self._report(f"left out a second copy of {self._range(start, end)}")
            return False
        if header.is_listing:
            if fault is not None:
                self._report("part of the index is damaged, which loses no data")
            return False
        if fault is not None:
            self.lose(start, end, fault)
            return False
        if start < tally.total:
            self._report(f"found {self._range(start, end)} out of order, and wrote them there")
        self._kept.add(header)
        return True

    def _open(self) -> markers.Tally:
        self._abandon()
        self._tally, self._whole = markers.Tally(), True
        self._kept.clear()
        self.frames += 1
        return self._tally

    def _close(self, end: End, tally: markers.Tally) -> None:
        if end.total < tally.total or (
            self._whole and end.total == tally.total and not _agrees(end, tally)
        ):
            self._report(f"the end mark of frame {self.frames} is damaged, or a block is another's")
        self._before = None if self._before is None else self._before + max(end.total, tally.total)
        self._tally = None

    def _abandon(self) -> None:
        if self._tally is not None:
            self.lose(self._tally.total, None, "the end mark is missing")
            self._before = None

    def _skip_to(self, position: int) -> None:
        if position > self._accounted:
            self._report(f"skipped input bytes {self._accounted} to {position - 1}")

    def lose(self, start: int, end: int | None, cause: str) -> None:
        """Report that the present frame's bytes from `start` up to `end` are lost."""
        self._report(f"lost {self._range(start, end)}: {cause}")

    def _range(self, start: int, end: int | None) -> str:
        base = self._before or 0
        frame = f" of frame {self.frames}" if self._before is None else ""
        if end is None:
            return f"any original bytes{frame} from {base + start} on"
        return f"original bytes {base + start} to {base + end - 1}{frame}"


def _agrees(end: End, tally: markers.Tally) -> bool:
    try:
        return markers.read_end_mark(end.marker, tally.digest)[1] == tally
    except CorruptError:
        return False
