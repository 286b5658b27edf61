"""Turns the stored rows of PNG and PDF pictures into plain pixels.

The streams are the notes, the pictures, and the data without them. docs/format/pictures.md
specifies them.
"""

import io
from collections.abc import Iterable

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.formats import Applied, Head
from tdagzip.formats.pixels.layout import BY_ROW, Layout
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.pixels.rows import filter_rows, unfilter_rows
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType

HEAD = [("the bytes of pictures", 1, 1 << 30)]


def apply(data: bytes, found: Iterable[tuple[int, Layout]]) -> Applied | None:
    """Takes each picture that is where it is said to be. Declines if there is none."""
    notes, pictures, rest, done = io.BytesIO(), io.BytesIO(), io.BytesIO(), 0
    for start, layout in found:
        fits = done <= start <= len(data) - layout.size
        if fits and (plain := unfilter_rows(layout, data, start)):
            notes.writelines((pack_numbers([start - done, *layout[3:]]), plain[1]))
            pictures.writelines((HEADER.pack(*layout.picture), plain[0]))
            rest.write(memoryview(data)[done:start])
            done = start + layout.size
    if not done:
        return None
    taken = done - rest.tell()
    rest.write(memoryview(data)[done:])
    types = SIDE, StreamType(Kind.PIXELS), UNKNOWN
    streams = map(Stream, types, (one.getvalue() for one in (notes, pictures, rest)))
    return Applied((taken,), list(streams))


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 3 or sizes[2] != size - head[0]:
        raise CorruptError("the streams of pictures have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, pictures, rest = map(Reader, streams)
    data, left = io.BytesIO(), head[0]
    while notes.left:
        data.write(rest.take(notes.number()))
        picture = Picture(*HEADER.unpack(pictures.take(HEADER.size)))
        bounds = ("depth", 16), ("palette", 1), ("filtering", BY_ROW), ("interlacing", 1)
        layout = Layout(*picture[:3], *(notes.number(f"a picture's {n}", 0, m) for n, m in bounds))
        if not layout.is_valid or layout.picture != picture or (left := left - layout.size) < 0:
            raise CorruptError("a picture's layout is not valid")
        data.write(filter_rows(layout, pictures.take(picture.size), notes.take(layout.extras_size)))
    if left or pictures.left:
        raise CorruptError("the pictures do not add up to their data")
    data.write(rest.rest())
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return sizes[0] + sizes[1] + head[0]  # A picture is copied, as pixels and as rows.
