"""Keeps account of a damaged stream: which blocks to keep, and which bytes are lost."""

from collections.abc import Callable

from tdagzip.container import markers
from tdagzip.container.losses import Losses
from tdagzip.container.markers import BlockHeader
from tdagzip.container.scanner import End, Find, Start
from tdagzip.errors import CorruptError


class Ledger:
    """Takes finds in order, and reports each fault as one line.

    If the output `keeps_offsets`, a block that is seen again is taken as the same frame's.
    """

    def __init__(self, report: Callable[[str], None], *, keeps_offsets: bool = False) -> None:
        self._report, self._keeps_offsets = report, keeps_offsets
        self._accounted = 0  # Input bytes.
        self._intact_until = 0  # Whatever is found before this lies inside an intact payload.
        self._is_exact = True  # Whether the length of each earlier frame is known.
        self._tally: markers.Tally | None = None  # None between frames.
        self._whole = True  # Whether the tally has seen each of the frame's headers, once.
        self._frame: markers.Frame | None = None  # Unless its header is lost.
        self._next_link: int | None = None  # That which follows the latest block.
        self._is_adrift = False  # Whether that block's offset is a guess.
        self._seen: dict[BlockHeader, bool] = {}  # With whether each was kept.
        self.losses = Losses()
        self.frames = 0
        self.frame_start = 0  # Among the original bytes of all frames.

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
            self._open(marker.frame)
            return False
        offset = marker.total if isinstance(marker, End) else marker.offset
        if tally is not None and offset < tally.total and not in_step:
            if isinstance(marker, End):  # Chance bytes, or another frame's.
                return False
            if not (self._keeps_offsets and marker in self._seen):
                tally = None
        if tally is None:
            if in_step:
                self._report(f"a frame header is missing at input byte {find.start}")
            tally = self._open()
        if not self._follow_link(find, marker, tally, in_step=in_step):
            return False
        if offset > tally.total:
            self.lose(tally.total, offset, "no intact header for them")
            self._whole = False
        self.losses.reach(self.frame_start + offset)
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

    def _follow_link(
        self, find: Find, marker: BlockHeader | End, tally: markers.Tally, *, in_step: bool
    ) -> bool:
        """Report what links show or leave unknown. Returns whether to go on with the marker."""
        expected = self._next_link if self._frame is None or self._frame.linked else None
        was_adrift, self._is_adrift = self._is_adrift, find.is_adrift
        self._next_link = None if isinstance(marker, End) else marker.next_link
        if not find.is_adrift:
            offset = marker.total if isinstance(marker, End) else marker.offset
            seems_next = self._frame and self._whole and in_step and offset == tally.total
            if seems_next and marker.link != expected:
                self._report(f"the link at input byte {find.start} is wrong")
            return True
        if isinstance(marker, End):
            self._report(
                f"frame {self.frames} should hold {marker.total} bytes, but has {tally.total}: "
                "from some place on, its bytes and the ranges named are at wrong offsets"
            )
            return True
        self._whole = False
        if was_adrift and in_step and marker.link == expected:
            return not self._keeps_offsets
        if self._keeps_offsets:
            self._report("left out blocks of unknown offset: recover without filling for them")
            return False
        self._report(
            f"lost an unknown number of bytes at offset {self.frame_start + tally.total}: "
            "the offsets that follow count them as none, until a gap whose end is known"
        )
        self.losses.break_off()
        return True

    def _add(self, header: BlockHeader, tally: markers.Tally, fault: str | None) -> bool:
        start, end = header.offset, header.offset + header.size
        self._tally = tally.add(header)._replace(total=max(end, tally.total))
        self._whole &= start == tally.total
        if self._seen.get(header):
            what = "part of the index" if header.is_listing else self.describe(start, end)
            self._report(f"left out a second copy of {what}")
            return False
        self._seen[header] = fault is None
        if header.is_listing:
            if fault is not None:
                self._report("part of the index is damaged, which loses no data")
            return fault is None
        if fault is not None:
            self.lose(start, end, fault)
            return False
        if start < tally.total:
            outcome = "" if self._keeps_offsets else ", and wrote them there"
            self._report(f"found {self.describe(start, end)} out of order{outcome}")
        return True

    def _open(self, frame: markers.Frame | None = None) -> markers.Tally:
        self._abandon()
        self._frame, self._next_link, self._is_adrift = frame, None, False
        self._tally, self._whole = markers.Tally(), True
        self._seen.clear()
        self.frame_start = self.losses.length
        self.frames += 1
        return self._tally

    def _close(self, end: End, tally: markers.Tally) -> None:
        if end.total < tally.total or (
            self._whole and end.total == tally.total and not _agrees(end, tally)
        ):
            self._report(f"the end mark of frame {self.frames} is damaged, or a block is another's")
        self._tally = None

    def _abandon(self) -> None:
        if self._tally is not None:
            self._report(f"lost {self.describe(self._tally.total, None)}: the end mark is missing")
            self.losses.break_off()
            self._is_exact = False

    def _skip_to(self, position: int) -> None:
        if position > self._accounted:
            self._report(f"skipped input bytes {self._accounted} to {position - 1}")

    def lose(self, start: int, end: int, cause: str) -> None:
        """Report that the present frame's bytes from `start` up to `end` are lost."""
        self.losses.reach(self.frame_start + end)
        self._report(f"lost {self.describe(start, end)}: {cause}")

    def describe(self, start: int, end: int | None) -> str:
        """A range of the present frame, in words."""
        base, frame = (self.frame_start, "") if self._is_exact else (0, f" of frame {self.frames}")
        if end is None:
            return f"any original bytes{frame} from {base + start} on"
        return f"original bytes {base + start} to {base + end - 1}{frame}"


def _agrees(end: End, tally: markers.Tally) -> bool:
    try:
        return markers.read_end_mark(end.marker, tally.digest)[1] == tally
    except CorruptError:
        return False
