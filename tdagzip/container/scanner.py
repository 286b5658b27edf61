"""Finds every marker in a damaged stream, where the parser would stop at the first fault."""

import re
from typing import NamedTuple

from tdagzip.container import markers
from tdagzip.container.fields import Fields, IncompleteError
from tdagzip.container.markers import BRIEF_CHECK, BRIEF_END, MAGIC, MAX_MARKER_LENGTH, BlockHeader
from tdagzip.errors import TdagzipError, UnsupportedError

# What a search may stop at. A brief marker's check is too short to be trusted among millions of
# places, so a brief block counts only where a marker is due, and a brief end mark,
# which cannot be checked without its block, only before a frame or the end of the stream.
_VARINT = rb"[\x80-\xff]{0,8}[\x00-\x7f]"
_BRIEF_END = rb"\xc0[\x80-\xff]?[\x00-\x7f]..(?=%b|\Z)" % MAGIC
_LINKED = rb"[\x30\x50-\x5f][\x80-\xff]{4,8}[\x00-\x7f]"  # A link is 2^32 or more.
_LIKELY = re.compile(
    rb"%b|[\xa0-\xaf](?:%b){3}|\xf0%b|%b|%b" % (MAGIC, _VARINT, _VARINT, _BRIEF_END, _LINKED),
    re.DOTALL,
)
_BARE_HEADER = len(markers.frame_header())


class Start(NamedTuple):
    """A frame header."""

    frame: markers.Frame


class End(NamedTuple):
    """An end mark."""

    total: int
    marker: bytes  # To be checked against the frame's digest, if no block was lost.

    @property
    def link(self) -> int | None:
        return markers.link_of_end_mark(self.marker)


class Find(NamedTuple):
    """A marker, with its payload if it has one, and where they lie in the stream."""

    start: int
    end: int
    marker: Start | BlockHeader | End
    payload: bytes  # Short if the stream ends inside it.
    is_adrift: bool = False  # The offset that links give it is a guess, or is not the one stated.


class Scanner:
    """Steps from marker to marker while it can, and otherwise searches for the next."""

    def __init__(self) -> None:
        self._input = bytearray()
        self._ended = False
        self._in_step = True
        self._frame_is_due = True
        self._implied: Find | None = None  # The end mark that a sole block stands for.
        self.position = 0

    def feed(self, data: bytes) -> None:
        """Add input."""
        self._input += data

    def finish(self) -> None:
        """End the input."""
        self._ended = True

    def next_find(self) -> Find | None:
        """The next marker, or None if the input so far shows no more."""
        if implied := self._implied:
            self._implied = None
            return implied
        while self._input and self._has(2 * MAX_MARKER_LENGTH):
            if found := self._marker_at(0):
                return self._take(*found)
            if self._in_step and (length := self._damaged_frame_header()):
                self._advance(length)
                continue
            self._in_step = False
            # A marker may begin in the last bytes, and end in input that is still to come.
            last = len(self._input) - (0 if self._ended else MAX_MARKER_LENGTH)
            likely = _LIKELY.search(self._input, 1)
            self._advance(min(likely.start(), last) if likely else last)
        return None

    def _damaged_frame_header(self) -> int:
        """Its length, or 0 if no marker follows one. A search would miss a brief first block."""
        if self._marker_at(_BARE_HEADER):
            return _BARE_HEADER
        return self._long_frame_header(0) if self._frame_is_due else 0

    def _long_frame_header(self, index: int) -> int:
        """The length of a damaged one with a window or a base at `index`, or 0."""
        for length in range(_BARE_HEADER + 1, MAX_MARKER_LENGTH + 1):
            _, marker = self._marker_at(index + length) or (0, None)
            if isinstance(marker, BlockHeader) and marker.offset == 0:
                return 0 if MAGIC in self._input[index + 1 : index + length] else length
        return 0

    def _take(self, length: int, marker: Start | BlockHeader | End) -> Find | None:
        end = length + (marker.payload_size if isinstance(marker, BlockHeader) else 0)
        if not self._has(end + 2 * MAX_MARKER_LENGTH):
            return None
        payload = bytes(self._input[length:end])
        find = Find(self.position, self.position + length + len(payload), marker, payload)
        # Bytes may be missing from a payload, and then the next marker lies within its length.
        self._in_step = True
        next_is_due = not payload or self._may_follow(marker, end)
        if isinstance(marker, BlockHeader) and marker.sole:
            mark = markers.end_mark(markers.Tally().add(marker))
            self._implied = Find(find.end, find.end, End(marker.size, mark), b"")
            # What is due next is the stream's end, or a frame, whose own header may be damaged.
            next_is_due |= end == len(self._input) or bool(
                self._marker_at(end + _BARE_HEADER) or self._long_frame_header(end)
            )
        self._in_step = next_is_due
        self._frame_is_due = isinstance(marker, End) or self._implied is not None
        self._advance(end if self._in_step else length)
        return find

    def _may_follow(self, block: Start | BlockHeader | End, index: int) -> bool:
        """One place in 256 passes for a brief end mark, so that must also state the block's end."""
        _, marker = self._marker_at(index) or (0, None)
        if isinstance(marker, End) and isinstance(block, BlockHeader):
            return marker.marker[0] != BRIEF_END or marker.total == block.offset + block.size
        return marker is not None

    def _marker_at(self, index: int) -> tuple[int, Start | BlockHeader | End] | None:
        data = bytes(self._input[index : index + MAX_MARKER_LENGTH])
        try:
            if data.startswith(MAGIC):
                length, frame = markers.read_frame_header(data)
                return length, Start(frame)
            if data.startswith(bytes([BRIEF_END])):
                fields = Fields(data, "end mark")
                _, total, _ = fields.take(1), fields.number(), fields.take(BRIEF_CHECK)
                trusted = self._in_step or _LIKELY.match(self._input, index)
                fits = total <= markers.MAX_BRIEF_SIZE
                # A mark with a byte lost or changed can reach into the next frame's header.
                fits &= MAGIC not in data[: fields.position + len(MAGIC) - 1]
                end = fields.position, End(total, data[: fields.position])
                return end if trusted and fits else None
            if markers.is_end_mark(data):
                length, tally = markers.read_end_mark(data, 0)
                return length, End(tally.total, data[:length])
            if self._in_step or _LIKELY.match(data):
                return markers.read_block_header(data)
        except UnsupportedError:
            if self.position + index == 0:
                raise
        except (TdagzipError, IncompleteError):
            pass
        return None

    def _has(self, count: int) -> bool:
        return self._ended or len(self._input) >= count

    def _advance(self, count: int) -> None:
        del self._input[:count]
        self.position += count
