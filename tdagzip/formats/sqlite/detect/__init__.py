"""Finds pages by their own look, as a block may have neither a file's header nor whole pages.

The twin of `next_leaf` is in formats/sqlite/reading.c.
"""

import re
import struct

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings

_SMALLEST_PAGE = 480
_MOST_FRAGMENTS = 60  # SQLite tidies a page that has more stray bytes.


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    if settings.resumes or (start := next_leaf(data, 0)) < 0:
        return None
    from tdagzip.formats.sqlite.detect import pages

    found = pages.find(data, start, next_leaf, settings.budget)
    return pages.step_for(data, found, room, settings.level)


def next_leaf(data: bytes, start: int) -> int:
    """Where the next thing starts that has the header of a leaf page, or -1."""
    if _native.in_use():
        return _native.core.sqlite_next_leaf(data, start)
    places = re.compile(b"[\n\r]").finditer(data, start, len(data) - _SMALLEST_PAGE + 1)
    return next((one.start() for one in places if _is_leaf(data, one.start())), -1)


def _is_leaf(data: bytes, start: int) -> bool:
    freeblock, count, content, fragments = struct.unpack_from(">3HB", data, start + 1)
    return (
        8 < 8 + 2 * count <= content < len(data) - start
        and fragments <= _MOST_FRAGMENTS
        and not 0 < freeblock <= content
        and (count == 1 or data[start + 8 : start + 10] != data[start + 10 : start + 12])
        and min(struct.unpack_from(f">{count}H", data, start + 8)) == content
    )
