"""Rebuilds deflate streams, bit for bit, from their contents and their corrections.

The streams are the notes, the corrections, and the data with each stream's contents in its place.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import checksums
from tdagzip.formats.deflate.corrections import Corrections, rebuild
from tdagzip.formats.deflate.parameters import BOUNDS, Parameters
from tdagzip.formats.deflate.rows import FRESH_COUNTERS
from tdagzip.formats.deflate.syntax import LARGEST_BLOCK, WINDOW
from tdagzip.formats.transform import Head

HEAD = [("the bytes of deflate streams", 1, 1 << 30)]

RESUMED, NEW_PARAMETERS = 8, 16  # Added to the form of a stream's checksum.


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 3 or head[0] > size or sizes[2] < size - head[0]:
        raise CorruptError("the streams of deflate have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, codes, rest = map(Reader, streams)
    data, params, counters = io.BytesIO(), None, FRESH_COUNTERS
    while notes.left and data.tell() < size:
        before, text, code = (one.take(notes.number()) for one in (rest, rest, codes))
        flags = notes.number("a deflate stream's flags", 0, 2 * NEW_PARAMETERS - 1)
        most_known = min(len(text), WINDOW)
        known = notes.number("a stream's history", 1, most_known) if flags & RESUMED else 0
        if flags & NEW_PARAMETERS:
            params = Parameters(
                *(notes.number("a deflate parameter", *bounds) for bounds in BOUNDS)
            )
        if params is None or (form := flags % RESUMED) > checksums.ZIP_BEFORE:
            raise CorruptError("a deflate stream's flags are out of range")
        room = size + 1 - data.tell()
        packed, counters = rebuild(text, known, Corrections(params, code, counters), room)
        data.writelines(checksums.wrapped(form, before, packed, text))
    if data.tell() == size + 1:  # The last byte belongs to the next block.
        data.truncate(size)
    data.write(rest.rest())
    if notes.left or codes.left or len(data.getbuffer()) != size:
        raise CorruptError("the deflate streams do not add up to their data")
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    # A copy of the contents, the bits twice, four bytes for each token of a block, and the chains.
    return sizes[2] + 2 * size + 4 * min(sizes[2], 8 * size, LARGEST_BLOCK) + (1 << 20)
