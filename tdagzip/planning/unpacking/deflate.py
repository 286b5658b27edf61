"""Finds deflate streams. Every block is searched, so the rest is imported only once one is found."""

import sys
from typing import NamedTuple

from tdagzip import _native

GOES_ON, ENDED, NEEDS_MORE, BROKEN = range(4)  # As in transforms/deflate/inflating.py.


class Walk(NamedTuple):
    """The last boundary between deflate blocks that a walk has reached."""

    position: int
    bit: int
    history: bytes
    unpacked: int
    state: int


def next_header(data: bytes, start: int) -> tuple[int, int]:
    """Where the next plausible stream's header starts and ends. Both are -1 if there is none."""
    if _native.in_use():
        return _native.core.deflate_next_header(data, start)
    from tdagzip.planning.unpacking import deflate_headers

    return deflate_headers.next_header(data, start)


def next_stream(data: bytes, start: int) -> int:
    """The first byte of the next plausible stream whose header is at or after `start`, or -1."""
    return next_header(data, start)[1]


def walk(data: bytes, position: int, bit: int, history: bytes, most: int) -> Walk:
    """Pass whole deflate blocks, until they have unpacked to `most` bytes or more."""
    from tdagzip.transforms.deflate.inflating import inflate

    found = inflate(data, 8 * position + bit, len(data), history, most, sys.maxsize, keep=False)
    return Walk(found.end // 8, found.end % 8, found.text, found.unpacked, found.state)
