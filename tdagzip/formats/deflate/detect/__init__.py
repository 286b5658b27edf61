"""Finds deflate streams. Every block is searched, so the transform is imported only if need be."""

from __future__ import annotations

import sys
import zlib
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Resume, Settings
from tdagzip.encoder.unpacking import FORMATS, PICTURES, measure
from tdagzip.formats import DEFLATE

if TYPE_CHECKING:
    from tdagzip.formats.deflate.corrections import Packed

GOES_ON, ENDED, NEEDS_MORE, BROKEN = range(4)  # As in formats/deflate/inflating.py.

# Chance makes short streams, so those need more than a zlib header to vouch for them.
_SHORTEST, _SHORTEST_UNCHECKED = 16, 256
_MOST_WASTE = 4  # The search ends once false streams have covered the data this many times.


class Walk(NamedTuple):
    """The last boundary between deflate blocks that a walk has reached."""

    position: int
    bit: int
    history: bytes
    unpacked: int
    state: int


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    streams = find(data + settings.following, room, settings.resumes)
    if (first := next(streams, None)) is None:
        return None
    from tdagzip.formats.deflate.detect.estimator import Stylist
    from tdagzip.formats.deflate.encode import Choice

    found = chain([first], streams)
    del first
    return drafts.apply(DEFLATE, data, Choice(lambda _: found, Stylist().correct))


def find(data: bytes, room: int, resumes: tuple[Resume, ...] = ()) -> Iterator[Packed]:
    """The streams, as far as they are sound, and hold at most `room` bytes more than they take."""
    later, done, waste, pictures = deque(resumes), 0, 0, dict.fromkeys(PICTURES, -1)
    header, start = (0, 0) if not resumes and _is_plausible(data) else next_header(data, 0)
    while waste <= _MOST_WASTE * len(data) + (1 << 20):
        while later and later[0].position < done:
            later.popleft()
        if 0 <= header < done:
            header, start = next_header(data, done)
        if later and not 0 <= start < later[0].position:
            place, bit, history = later.popleft()
        elif header < 0:
            return
        else:
            if after := _after_picture(data, done, header, pictures):
                done = after
                continue
            place, bit, history, done = start, 0, b"", header + 1

        from tdagzip.formats.deflate.corrections import Packed
        from tdagzip.formats.deflate.inflating import inflate

        limit = later[0].position + 1 if later else len(data)
        most = room + limit - place
        found = inflate(data, 8 * place + bit, limit, history, sys.maxsize, most, keep=True)
        length = found.end // 8 - place
        is_vouched_for = found.state == ENDED and (
            start - header > 2 or data.startswith(_adler(found.text), (found.end + 7) // 8)
        )
        if length >= (_SHORTEST if is_vouched_for else _SHORTEST_UNCHECKED):
            yield Packed(data, 8 * place + bit, found.end, found.text, len(history))
            done, room = (found.end + 7) // 8, max(room - len(found.text) + length, 0)
            waste -= found.unpacked + length
        waste += found.work


def _after_picture(data: bytes, done: int, header: int, places: dict[str, int]) -> int:
    """Where a picture ends that starts from `done` up to `header`, or 0. `places` are the next.

    Its own transform must go first: a PNG's stream is in pieces, and a JPEG's are only chance.
    """
    for name, place in places.items():
        if place < done:
            places[name] = data.find(FORMATS[name][0], done) % (len(data) + 1)
    name = min(places, key=places.__getitem__)
    if (start := places[name]) >= header:
        return 0
    end, _ = measure(name, data, start) or (start + 1, 0)
    return end if end <= len(data) else start + 1


def _adler(text: bytes) -> bytes:
    return zlib.adler32(text).to_bytes(4, "big")


def _is_plausible(data: bytes) -> bool:
    """Whether the data could be a bare stream, with no header to show it."""
    if _native.in_use():
        return _native.core.deflate_plausible(data, 0)
    from tdagzip.formats.deflate.detect import headers as deflate_headers

    return deflate_headers.plausible(data, 0)


def next_header(data: bytes, start: int) -> tuple[int, int]:
    """Where the next plausible stream's header starts and ends. Both are -1 if there is none."""
    if _native.in_use():
        return _native.core.deflate_next_header(data, start)
    from tdagzip.formats.deflate.detect import headers as deflate_headers

    return deflate_headers.next_header(data, start)


def next_stream(data: bytes, start: int) -> int:
    """The first byte of the next plausible stream whose header is at or after `start`, or -1."""
    return next_header(data, start)[1]


def walk(data: bytes, position: int, bit: int, history: bytes, most: int) -> Walk:
    """Pass whole deflate blocks, until they have unpacked to `most` bytes or more."""
    from tdagzip.formats.deflate.inflating import inflate

    found = inflate(data, 8 * position + bit, len(data), history, most, sys.maxsize, keep=False)
    return Walk(found.end // 8, found.end % 8, found.text, found.unpacked, found.state)
