"""A block's *reference*: the contents of deflate streams that lie in the window or in the base.

One changed line alters all the rest of a deflate stream, so copies of the stored bytes find nothing
there. The block therefore lists some earlier streams, and both sides inflate them. The list says
just where they are, so that a decoder need not know how the encoder found them.
"""

import io
import sys
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.container.far.copies import Read
from tdagzip.container.markers import Frame
from tdagzip.errors import CorruptError

Range = tuple[int, int]  # A start and an end.

# Part of the format. The bytes before a stream go into the reference too: they often name it.
LEAD = 128

_STEP = 1 << 18
# A long stream serves many blocks, so the inflater's state, of about 40 KB, is kept now and then.
_CHECKPOINT_SPACING, _MOST_CHECKPOINTS = 4 << 20, 256


class Opened(NamedTuple):
    """A deflate stream, and what is taken from it. Both lists rise."""

    ranges: list[Range]  # Of the frame or the base. Joined, they are the stream or its start.
    spans: list[Range]  # Of its contents. If there are none, all is taken.
    lead: int = 0

    @property
    def sources(self) -> list[Range]:
        """All that is read for it."""
        (start, end), *others = self.ranges
        return [(start - self.lead, end), *others]


def pack(streams: Iterable[Opened], frame: Frame) -> bytes:
    """The list of `streams`, which must be in order and apart."""
    numbers: list[int] = []
    position = _first_position(frame)
    for ranges, spans, _ in streams:
        numbers += len(ranges), len(spans)
        numbers += _as_steps(ranges, position) + _as_steps(spans, 0)
        position = ranges[-1][1]
    return pack_numbers(numbers)


def read(packed: bytes, frame: Frame, offset: int) -> list[Opened]:
    """The streams that the block at `offset` opens."""
    reader, position, streams = Reader(packed), _first_position(frame), []
    oldest = max(offset - frame.window, 0)
    while reader.left:
        counts = reader.number("a count of ranges", 1), reader.number()
        ranges = list(_from_steps(reader, counts[0], position))
        start, end = ranges[0][0], ranges[-1][1]
        if not (end <= 0 or oldest <= start < end <= offset):
            raise CorruptError("an opened stream lies outside the window")
        lead = min(start - (position if start < 0 else max(position, oldest)), LEAD)
        streams.append(Opened(ranges, list(_from_steps(reader, counts[1], 0)), lead))
        position = end
    return streams


def _first_position(frame: Frame) -> int:
    return -frame.base.size if frame.base else 0


def _as_steps(ranges: list[Range], position: int) -> list[int]:
    numbers: list[int] = []
    for start, end in ranges:
        numbers += start - position, end - start
        position = end
    return numbers


def _from_steps(reader: Reader, count: int, position: int) -> Iterator[Range]:
    for _ in range(count):
        start = position + reader.number()
        position = start + reader.number("a range's length", 1, 1 << 62)
        yield start, position


class _Checkpoint(NamedTuple):
    """An inflater that has read its stream up to `position`, and given so many bytes."""

    given: int
    position: int
    inflater: Any


class Opener:
    """Inflates the streams of one frame. Every inflater gives the same bytes, so zlib's serves."""

    def __init__(self) -> None:
        # By a stream's first position, and a count of _CHECKPOINT_SPACING.
        self._checkpoints: dict[tuple[int, int], _Checkpoint] = {}

    def gather(self, streams: Iterable[Opened], read: Read, most: int) -> bytes:
        """The reference, which may have up to `most` bytes."""
        text = io.BytesIO()
        try:
            for stream in streams:
                for piece in self._taken(stream, read):
                    if text.tell() + len(piece) > most:
                        raise CorruptError("the opened streams hold too much")
                    text.write(piece)
        except zlib.error:
            raise CorruptError("an opened stream is not deflate") from None
        return text.getvalue()

    def _taken(self, stream: Opened, read: Read) -> Iterator[bytes]:
        (origin, limit), *others = stream.ranges
        if stream.lead:
            yield read(origin - stream.lead, stream.lead)
        state, following = _Checkpoint(0, origin, zlib.decompressobj(-zlib.MAX_WBITS)), iter(others)
        for start, end in stream.spans or [(0, sys.maxsize)]:
            given, position, inflater = state if others else self._nearest(stream, start, state)
            while given < end and (stream.spans or not inflater.eof):
                if position == limit:
                    position, limit = next(following, (limit, limit))
                data = read(position, min(limit - position, _STEP)) if position < limit else b""
                text = inflater.decompress(
                    data, min((start if given < start else end) - given, _STEP)
                )
                if not text and (bool(stream.spans) if inflater.eof else not data):
                    raise CorruptError("an opened stream ends early")
                if given >= start:
                    yield text
                given += len(text)
                position += len(data) - len(inflater.unconsumed_tail)
                if not others and not inflater.eof:
                    self._keep(origin, _Checkpoint(given, position, inflater))
            state = _Checkpoint(given, position, inflater)

    def _nearest(self, stream: Opened, start: int, state: _Checkpoint) -> _Checkpoint:
        """The last state that has not passed `start` in the contents: `state`, or a kept one."""
        ((origin, limit),) = stream.ranges
        for number in range(start // _CHECKPOINT_SPACING, 0, -1)[:_MOST_CHECKPOINTS]:
            kept = self._checkpoints.get((origin, number))
            if kept and state.given < kept.given <= start and kept.position < limit:
                return kept._replace(inflater=kept.inflater.copy())
        return state

    def _keep(self, origin: int, state: _Checkpoint) -> None:
        key = origin, state.given // _CHECKPOINT_SPACING
        if state.given >= _CHECKPOINT_SPACING and key not in self._checkpoints:
            self._checkpoints[key] = state._replace(inflater=state.inflater.copy())
            if len(self._checkpoints) > _MOST_CHECKPOINTS:
                del self._checkpoints[next(iter(self._checkpoints))]
