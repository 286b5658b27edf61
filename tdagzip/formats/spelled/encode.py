"""Replaces runs of text by the bytes that they spell, and notes how they were spelled."""

import io
from collections.abc import Callable, Iterable
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.spelled.spelling import Spelling
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied


class Run(NamedTuple):
    """The text from `start` to `end` is what `spelling` writes for `content`."""

    start: int
    end: int
    spelling: Spelling
    content: bytes
    apart: bool = False  # The content goes to a stream of its own.


def apply(data: bytes, find: Callable[[bytes], Iterable[Run]]) -> Applied | None:
    """Takes the runs that `find` yields, in order. Declines if there are none."""
    notes, apart, rest = io.BytesIO(), io.BytesIO(), io.BytesIO()
    done = taken = 0
    for run in find(data):
        notes.write(pack_numbers([run.start - done, run.apart, len(run.content)]))
        notes.write(run.spelling.pack())
        rest.write(memoryview(data)[done : run.start])
        (apart if run.apart else rest).write(run.content)
        done, taken = run.end, taken + run.end - run.start
    if not taken:
        return None
    rest.write(memoryview(data)[done:])
    # An empty stream goes with the notes, to spare it a model of its own.
    types = {notes: SIDE, apart: UNKNOWN if apart.tell() else SIDE, rest: UNKNOWN}
    return Applied((taken,), [Stream(types[one], one.getvalue()) for one in types])
