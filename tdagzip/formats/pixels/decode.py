"""Turns plain pixels back into the stored rows of PNG and PDF pictures.

The streams are the notes, the pictures, and the data without them.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.pixels.rows import BY_ROW, Raster, filter_rows
from tdagzip.formats.transform import Head

HEAD = [("the bytes of pictures", 1, 1 << 30)]


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 3 or sizes[2] != size - head[0]:
        raise CorruptError("the streams of pictures have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, pictures, rest = map(Reader, streams)
    data, left = io.BytesIO(), head[0]
    while notes.left:
        data.write(rest.view(notes.number()))
        picture = Picture(*HEADER.unpack(pictures.take(HEADER.size)))
        bounds = ("depth", 16), ("palette", 1), ("filtering", BY_ROW), ("interlacing", 1)
        raster = Raster(*picture[:3], *(notes.number(f"a picture's {n}", 0, m) for n, m in bounds))
        if not raster.is_valid or raster.picture != picture or (left := left - raster.size) < 0:
            raise CorruptError("a picture's raster is not valid")
        data.write(filter_rows(raster, pictures.take(picture.size), notes.take(raster.extras_size)))
    if left or pictures.left:
        raise CorruptError("the pictures do not add up to their data")
    data.write(rest.rest())
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return sizes[0] + sizes[1] + head[0]  # A picture is copied, as pixels and as rows.
