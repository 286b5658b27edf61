"""Turns runs of UTF-16 into UTF-8, and other line ends into line feeds, as the models expect them.

The first stream lists the runs. The second is the data with each run's *plain* text in its place.
docs/format/text.md specifies it. Python's codecs do the work, so there is no C.
"""

import io
from enum import IntEnum

from tdagzip.coders.varint import Reader
from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head


class Encoding(IntEnum):
    """How a run was written."""

    UTF16_LE = 0
    UTF16_BE = 1
    CR = 2  # It trades places with LF, so a run may hold both.
    CRLF = 3


CODECS = {Encoding.UTF16_LE: "utf-16-le", Encoding.UTF16_BE: "utf-16-be"}
TRADED = bytes.maketrans(b"\r\n", b"\n\r")

# Of a run's plain text. Each run is a turn of a loop in Python, and is held whole as a string.
SHORTEST_RUN, LONGEST_RUN = 16, 1 << 20
_BYTES_A_BYTE = 12  # A string may take four for each, and its encoder reserves as many again.

HEAD = ()


def check(head: Head, sizes: list[int], size: int) -> None:
    # Two bytes of UTF-16 make at most three of UTF-8, and a plain byte stands for at most two.
    if len(sizes) != 2 or not 0 < sizes[0] <= sizes[1] or not size <= 2 * sizes[1] <= 3 * size:
        raise CorruptError("the streams of recoded text have the wrong lengths")


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, text = map(Reader, streams)
    whole = io.BytesIO()
    while notes.left and whole.tell() <= size:
        whole.write(text.view(notes.number("the gap before a run of text")))
        encoding = Encoding(notes.number("a run's encoding", 0, len(Encoding) - 1))
        plain = text.take(notes.number("a run's length", SHORTEST_RUN, LONGEST_RUN))
        whole.write(_as_written(plain, encoding))
    if whole.tell() + text.left != size:
        raise CorruptError("recoded text has the wrong length")
    whole.write(text.view(text.left))
    return whole.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    return _BYTES_A_BYTE * min(sizes[1], LONGEST_RUN)


def _as_written(plain: bytes, encoding: Encoding) -> bytes:
    if encoding == Encoding.CR:
        return plain.translate(TRADED)
    if encoding == Encoding.CRLF:
        return plain.replace(b"\n", b"\r\n")
    try:
        return plain.decode("utf-8", "surrogatepass").encode(CODECS[encoding], "surrogatepass")
    except UnicodeDecodeError:
        raise CorruptError("a run of recoded text is not UTF-8") from None
