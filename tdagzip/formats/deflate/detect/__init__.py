"""Finds deflate streams. Every block is searched, so the transform is imported only if need be."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.budget import STEP, Search
from tdagzip.encoder.settings import Resume, Settings
from tdagzip.formats import DEFLATE, FORMATS
from tdagzip.formats.deflate import ZLIB_HEADER

if TYPE_CHECKING:
    from tdagzip.formats.deflate.corrections import Corrections
    from tdagzip.formats.deflate.inflating import Inflated, Packed
    from tdagzip.formats.transform import Transform

# Chance makes short streams, so those need more than a zlib header to vouch for them.
_SHORTEST, _SHORTEST_UNCHECKED = 16, 256
_TRIAL_WORK = 32 * STEP  # To find that a stream's corrections are too long, besides inflating it.
_ZLIB_MASK, _ZLIB_BITS = 0x8F20, 0x0800  # Its method is deflate, with no dictionary.


class Walk(NamedTuple):
    """The last boundary between deflate blocks that a walk has reached."""

    position: int
    bit: int
    history: bytes
    unpacked: int
    goes_on: bool  # Whether the stream is sound so far, and has not ended.
    needs_more: bool  # Whether the data ends inside its next block.
    is_chance: bool  # Whether the stream is over, and was too short to be taken.
    waste: int  # The work that went to such a stream, or to a block that is not whole.


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    search = Search(len(data), settings.budget)
    streams = find(data + settings.following, room, settings.resumes, search)
    if (first := next(streams, None)) is None:
        return None
    from tdagzip.formats.deflate.detect.estimator import Estimator
    from tdagzip.formats.deflate.encode import Choice

    found, estimator = chain([first], streams), Estimator()
    del first

    def correct(packed: Packed, counters: bytes) -> Corrections | None:
        if corrections := estimator.correct(packed, counters):
            search.succeed()
        else:
            search.fail(packed.start // 8, _TRIAL_WORK + len(packed.text))
        return corrections

    return drafts.apply(DEFLATE, data, Choice(lambda _: found, correct))


def find(
    data: bytes, room: int, resumes: tuple[Resume, ...] = (), search: Search | None = None
) -> Iterator[Packed]:
    """The streams, as far as they are sound, and hold at most `room` bytes more than they take."""
    later, done, search = deque(resumes), 0, search or Search(len(data))
    pictures = {row: -1 for row in FORMATS if row.indivisible}
    searches = {row: search.beside() for row in pictures}
    header, start = (0, 0) if not resumes and _is_plausible(data) else _next_header(data, 0)
    while True:
        while later and later[0].position < done:
            later.popleft()
        if 0 <= header < (floor := max(done, search.floor)):
            header, start = _next_header(data, floor)
        if later and not 0 <= start < later[0].position:
            place, bit, history = later.popleft()
        elif header < 0:
            return
        else:
            if after := _after_picture(data, done, header, pictures, searches):
                done = after
                continue
            place, bit, history, done = start, 0, b"", header + 1

        from tdagzip.formats.deflate.inflating import Packed, inflate

        limit = later[0].position + 1 if later else len(data)
        most = room + limit - place
        found = inflate(data, 8 * place + bit, limit, history, sys.maxsize, most, keep=True)
        if _is_long_enough(data, place, found, has_header=start - header > ZLIB_HEADER):
            yield Packed(data, 8 * place + bit, found.end, found.text, len(history))
            length = found.end // 8 - place
            done, room = (found.end + 7) // 8, max(room - len(found.text) + length, 0)
            if waste := _waste(place, found):
                search.fail(place, waste)
        else:
            search.fail(place, found.work)


def _is_long_enough(data: bytes, place: int, found: Inflated, *, has_header: bool) -> bool:
    """Whether a stream is more than chance. A header of zip or gzip vouches for a short one."""
    from tdagzip.formats.deflate.checksums import ZLIB, fields
    from tdagzip.formats.deflate.inflating import ENDED

    length, end = found.end // 8 - place, (found.end + 7) // 8
    return length >= _SHORTEST_UNCHECKED or (
        length >= _SHORTEST
        and found.state == ENDED
        and (has_header or data.startswith(fields(ZLIB, found.text, 0), end))
    )


def _is_chance(data: bytes, place: int, found: Inflated) -> bool:
    """The opposite, for a whole stream whose header and contents were not kept."""
    from tdagzip.formats.deflate.inflating import inflate

    before = int.from_bytes(data[max(place - ZLIB_HEADER, 0) : place], "big")
    is_zlib = before & _ZLIB_MASK == _ZLIB_BITS and before % 31 == 0
    if (
        is_zlib
        and len(found.text) < found.unpacked
        and found.end < 8 * (place + _SHORTEST_UNCHECKED)
    ):
        found = inflate(data, 8 * place, len(data), b"", sys.maxsize, found.unpacked, keep=True)
    return not _is_long_enough(data, place, found, has_header=not is_zlib)


def _waste(place: int, found: Inflated) -> int:
    """The work that went to a last block which was not whole."""
    return max(found.work - found.unpacked - (found.end // 8 - place), 0)


def _after_picture(
    data: bytes,
    done: int,
    header: int,
    places: dict[Transform, int],
    searches: dict[Transform, Search],
) -> int:
    """Where a picture ends that starts from `done` up to `header`, or 0. `places` are the next.

    Its own transform must go first: a PNG's stream is in pieces, and a JPEG's are only chance.
    """
    while True:
        for row, place in places.items():
            if place < min(floor := max(done, searches[row].floor), len(data)):
                places[row] = row.next_item(data, floor) % (len(data) + 1)
        row = min(places, key=places.__getitem__)
        if (start := places[row]) >= header:
            return 0
        end, _ = row.detector.measure(data, start, searches[row]) or (start, 0)
        if start < end <= len(data):
            searches[row].suppose(end - start)
            return end
        searches[row].fail(start)
        done = start + 1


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
    is_chance = not (goes_on or history) and _is_chance(data, position, found)
    waste = found.work if is_chance else _waste(position, found)
    return Walk(
        *divmod(found.end, 8), found.text, found.unpacked, goes_on, needs_more, is_chance, waste
    )
