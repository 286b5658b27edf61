"""Finds files of bitmaps. Every block is searched, so the rest is imported only if one opens.

The twin of `next_item` is openings.c.
"""

from tdagzip import _native
from tdagzip.encoder import drafts
from tdagzip.encoder.budget import Search
from tdagzip.encoder.settings import Settings

# Two letters are too common to be a signature, so BMP's has the top of its rows' offset, and the
# length of its header.
_OPENING = rb"(?s)BM.{10}\0\0[\x0c(48@l|]\0\0\0|P[4-7][\n\r ][\n#1-9A-Z]|II\*\0|MM\0\*|GIF8[79]a"


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    if next_item(data, 0) < 0:
        return None
    from tdagzip.formats.bitmaps.detect import files

    if not (found := list(files.find(data, settings.budget))):
        return None
    from tdagzip.formats.bitmaps.detect import steps

    return steps.offer(data, found, room, settings.level)


def measure(data: bytes, start: int, search: Search) -> tuple[int, int] | None:
    """Where the file ends, and about how many bytes its pictures have."""
    from tdagzip.formats.bitmaps.detect import files

    file = files.read(data, start, search)
    return file and (file.end, sum(page.size for page in file.pages))


def next_item(data: bytes, start: int) -> int:
    """Where the next file seems to open, or -1."""
    if _native.in_use():
        return _native.core.next_bitmap(data, start)
    import re

    opening = re.compile(_OPENING).search(data, start)
    return opening.start() if opening else -1
