"""Finds deflate streams. Every block is searched, so the transform is imported only if need be."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Resume, Settings
from tdagzip.formats import DEFLATE, FORMATS

if TYPE_CHECKING:
    from tdagzip.formats.deflate.inflating import Packed
    from tdagzip.formats.transform import Transform

# Chance makes short streams, so those need more than a zlib header to vouch for them.
_SHORTEST, _SHORTEST_UNCHECKED = 16, 256
# The search ends once false streams have covered the data this many times, and so many bytes more.
_MOST_WASTE, _FREE_WASTE = 4, 1 << 20
_ZLIB_HEADER = 2


class Walk(NamedTuple):
    """The last boundary between deflate blocks that a walk has reached."""

    position: int
    bit: int
    history: bytes
    unpacked: int
    goes_on: bool  # Whether the stream is sound so far, and has not ended.
    needs_more: bool  # Whether the data ends inside its next block.


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    streams = find(data + settings.following, room, settings.resumes)
    if (first := next(streams, None)) is None:
        return None
    from tdagzip.formats.deflate.detect.estimator import Estimator
    from tdagzip.formats.deflate.encode import Choice

    found = chain([first], streams)
    del first
    return drafts.apply(DEFLATE, data, Choice(lambda _: found, Estimator().correct))


def find(data: bytes, room: int, resumes: tuple[Resume, ...] = ()) -> Iterator[Packed]:
    """The streams, as far as they are sound, and hold at most `room` bytes more than they take."""
    later, done, waste = deque(resumes), 0, 0
    pictures = {row: -1 for row in FORMATS if row.indivisible}
    header, start = (0, 0) if not resumes and _is_plausible(data) else _next_header(data, 0)
    while waste <= _MOST_WASTE * len(data) + _FREE_WASTE:
        while later and later[0].position < done:
            later.popleft()
        if 0 <= header < done:
            header, start = _next_header(data, done)
        if later and not 0 <= start < later[0].position:
            place, bit, history = later.popleft()
        elif header < 0:
            return
        else:
            if after := _after_picture(data, done, header, pictures):
                done = after
                continue
            place, bit, history, done = start, 0, b"", header + 1

        from tdagzip.formats.deflate.checksums import ZLIB, fields
        from tdagzip.formats.deflate.inflating import ENDED, Packed, inflate

        limit = later[0].position + 1 if later else len(data)
        most = room + limit - place
        found = inflate(data, 8 * place + bit, limit, history, sys.maxsize, most, keep=True)
        length, end = found.end // 8 - place, (found.end + 7) // 8
        is_vouched_for = found.state == ENDED and (
            start - header > _ZLIB_HEADER or data.startswith(fields(ZLIB, found.text, 0), end)
        )
        if length >= (_SHORTEST if is_vouched_for else _SHORTEST_UNCHECKED):
            yield Packed(data, 8 * place + bit, found.end, found.text, len(history))
            done, room = end, max(room - len(found.text) + length, 0)
            waste -= found.unpacked + length
        waste += found.work


def _after_picture(data: bytes, done: int, header: int, places: dict[Transform, int]) -> int:
    """Where a picture ends that starts from `done` up to `header`, or 0. `places` are the next.

    Its own transform must go first: a PNG's stream is in pieces, and a JPEG's are only chance.
    """
    for row, place in places.items():
        if place < done:
            places[row] = row.next_item(data, done) % (len(data) + 1)
    row = min(places, key=places.__getitem__)
    if (start := places[row]) >= header:
        return 0
    end, _ = row.detector.measure(data, start) or (start + 1, 0)
    return end if end <= len(data) else start + 1


def _is_plausible(data: bytes) -> bool:
    """Whether the data could be a bare stream, with no header to show it."""
    if _native.in_use():
        return _native.core.deflate_plausible(data, 0)
    from tdagzip.formats.deflate.detect import headers

    return headers.plausible(data, 0)


def _next_header(data: bytes, start: int) -> tuple[int, int]:
    """Where the next plausible stream's header starts and ends. Both are -1 if there is none."""
    if _native.in_use():
        return _native.core.deflate_next_header(data, start)
    from tdagzip.formats.deflate.detect import headers

    return headers.next_header(data, start)


def next_stream(data: bytes, start: int) -> int:
    """The first byte of the next plausible stream whose header is at or after `start`, or -1."""
    return _next_header(data, start)[1]


def walk(data: bytes, position: int, bit: int, history: bytes, most: int) -> Walk:
    """Pass whole deflate blocks, until they have unpacked to `most` bytes or more."""
    from tdagzip.formats.deflate.inflating import GOES_ON, NEEDS_MORE, inflate

    found = inflate(data, 8 * position + bit, len(data), history, most, sys.maxsize, keep=False)
    goes_on, needs_more = found.state in (GOES_ON, NEEDS_MORE), found.state == NEEDS_MORE
    return Walk(*divmod(found.end, 8), found.text, found.unpacked, goes_on, needs_more)
