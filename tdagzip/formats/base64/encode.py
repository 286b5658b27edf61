"""Replaces runs of base64 by the bytes that they stand for, and notes how their lines broke."""

import binascii
import io
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.base64.decode import FROM_URL, SHORTEST_RUN, Dialect
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied


class Run(NamedTuple):
    """Where some base64 seems to be."""

    start: int
    end: int
    dialect: Dialect


def apply(data: bytes, runs: Sequence[Run]) -> Applied | None:
    """Takes of each run what can be written again exactly. Declines if that is nothing."""
    notes, rest, done, taken = io.BytesIO(), io.BytesIO(), 0, 0
    for start, end, dialect in runs:
        if decoded := _decode(data[start:end], dialect):
            numbers = start - done, len(decoded), *dialect[:3], len(dialect.line_break)
            notes.write(pack_numbers(numbers) + dialect.line_break)
            rest.writelines((memoryview(data)[done:start], decoded))
            done = start + dialect.length(len(decoded))
            taken += done - start
    if not taken:
        return None
    rest.write(memoryview(data)[done:])
    return Applied((taken,), [Stream(SIDE, notes.getvalue()), Stream(UNKNOWN, rest.getvalue())])


def _decode(run: bytes, dialect: Dialect) -> bytes | None:
    """All of `run` or, if its end is odd or lacks its padding, all but that."""
    text = run.replace(dialect.line_break, b"") if dialect.width else run
    text = text.translate(FROM_URL) if dialect.for_urls else text
    for length in len(text), (len(text.rstrip(b"=")) - 1) // 4 * 4:
        try:
            decoded = binascii.a2b_base64(text[:length])
        except binascii.Error:
            continue
        if len(decoded) >= SHORTEST_RUN and run.startswith(dialect.write(decoded)):
            return decoded
    return None
