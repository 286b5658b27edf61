"""Puts the entries of central directories back.

The first stream has, for each entry, its place, its local header, and how it differs from what that
header predicts. The second is the data without the entries.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head
from tdagzip.formats.zip.headers import CENTRAL_BYTES, Predictor, tail_length, xor

HEAD = [("the bytes of entries", 1, 1 << 30)]


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 2 or sizes[1] != size - head[0]:
        raise CorruptError("the streams of zip have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, rest = map(Reader, streams)
    predictor, data, number = Predictor(streams[1]), io.BytesIO(), -1
    while notes.left and data.tell() < size:
        data.write(rest.view(notes.number()))
        count = len(predictor.places)
        number = (number + 1 + notes.number("a header's number", 0, count - 1)) % count
        entry = xor(notes.take(CENTRAL_BYTES), predictor.predict(number))
        data.writelines((entry, predictor.name(number), notes.take(tail_length(entry))))
        predictor.learn(number, entry)
    data.write(rest.view(rest.left))
    if notes.left or data.tell() != size:
        raise CorruptError("the entries do not add up to their data")
    return data.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 3 * sizes[1]  # Eight bytes for a header in each four, with room to grow.
