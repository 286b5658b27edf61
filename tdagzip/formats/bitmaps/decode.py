"""Turns plain pixels back into the rows of BMP, PNM, TIFF and GIF files.

The streams are the notes, the pictures, and the data without them. The notes also hold the first
byte of each file, so that the encoder does not find the file again in what is left.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.bitmaps.layout import INTERLACED, MOST_PADDING, RGB_565, Layout, to_stored
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.transform import Head

HEAD = [("the bytes of bitmaps", 1, 1 << 30)]

_MOST = {
    "depth": 16,
    "palette": 1,
    "differencing": 1,
    "order": INTERLACED,
    "form": RGB_565,
    "padding": MOST_PADDING,
}


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 3 or sizes[2] != size - head[0]:
        raise CorruptError("the streams of bitmaps have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, pictures, rest = map(Reader, streams)
    data, left = io.BytesIO(), head[0]
    while notes.left:
        if opens := notes.number("a bitmap's opening", 0, 1):
            data.writelines((rest.view(notes.number()), notes.take(1)))
        picture = Picture(*HEADER.unpack(pictures.take(HEADER.size)))
        layout = Layout(
            *picture[:3], *(notes.number(f"a bitmap's {n}", 0, _MOST[n]) for n in _MOST)
        )
        is_valid = layout.is_valid and layout.raster.picture == picture
        if not is_valid or (left := left - opens - layout.size) < 0:
            raise CorruptError("a bitmap's layout is not valid")
        pixels, extras = pictures.take(picture.size), notes.take(layout.extras_size)
        stored, step = memoryview(to_stored(layout, pixels, extras)), layout.row_bytes
        while stored:
            data.write(rest.view(notes.number()))
            length = step * notes.number("the rows of a strip", 1, len(stored) // step)
            data.write(stored[:length])
            stored = stored[length:]
    if left or pictures.left:
        raise CorruptError("the bitmaps do not add up to their data")
    data.write(rest.view(rest.left))
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    # A picture is copied at each step, and one row of 16 bits may be held as Python's integers.
    return 2 * sizes[0] + 2 * sizes[1] + 4 * head[0] + min(64 * head[0], 32 << 20)
