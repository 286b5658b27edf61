"""Spells runs of bytes as text again.

The first stream has the notes, and the second the bytes of the runs that were set apart. The third
is the data, with each other run's bytes in its place.
"""

import io

from tdagzip.coders.varint import Reader
from tdagzip.formats.spelled.spelling import misfit, read_spelling
from tdagzip.formats.transform import Head

SHORTEST_RUN = 48  # Part of the format, as each run is a turn of a loop in Python.
_MOST_BYTES_A_LETTER = 4  # ASCII85's z.

HEAD = [("the length of the spelled text", 1, 1 << 30)]


def check(head: Head, sizes: list[int], size: int) -> None:
    if len(sizes) != 3 or head[0] > size:
        raise misfit()
    if not 0 < _contents(head, sizes, size) <= _MOST_BYTES_A_LETTER * head[0]:
        raise misfit()


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    notes, apart, rest = map(Reader, streams)
    text, left = io.BytesIO(), head[0]
    longest = _contents(head, [*map(len, streams)], size)
    while notes.left:
        text.write(rest.view(notes.number("the bytes before a run", 0, size)))
        source = apart if notes.number("a run's place", 0, 1) else rest
        content = source.take(notes.number("a run's length", SHORTEST_RUN, longest))
        left -= text.write(read_spelling(notes).write(content, left))
    text.write(rest.view(rest.left))
    if left or apart.left or text.tell() != size:
        raise misfit()
    return text.getvalue()


def memory(head: Head, sizes: list[int], size: int) -> int:
    """A run is held as bytes, twice as letters, and twice as text."""
    return 5 * _contents(head, sizes, size) + 3 * head[0]


def _contents(head: Head, sizes: list[int], size: int) -> int:
    """The bytes that all the runs spell."""
    return sizes[1] + sizes[2] - (size - head[0])
