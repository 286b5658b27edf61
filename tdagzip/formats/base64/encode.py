"""The encoder's half of the base64 transform. decode.py says what its streams hold."""

import binascii
import io
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.base64.decode import FROM_URL, SHORTEST_RUN, Layout
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied


class Run(NamedTuple):
    """Where some base64 seems to be."""

    start: int
    end: int
    layout: Layout


def apply(data: bytes, runs: Sequence[Run]) -> Applied | None:
    """Takes of each run what can be written again exactly. Declines if that is nothing."""
    notes, rest, done, taken = io.BytesIO(), io.BytesIO(), 0, 0
    for start, end, layout in runs:
        if decoded := _decode(data[start:end], layout):
            numbers = start - done, len(decoded), *layout[:3], len(layout.line_break)
            notes.write(pack_numbers(numbers) + layout.line_break)
            rest.writelines((memoryview(data)[done:start], decoded))
            done = start + layout.length(len(decoded))
            taken += done - start
    if not taken:
        return None
    rest.write(memoryview(data)[done:])
    return Applied((taken,), [Stream(SIDE, notes.getvalue()), Stream(UNKNOWN, rest.getvalue())])


def _decode(run: bytes, layout: Layout) -> bytes | None:
    """All of `run` or, if its end is odd or lacks its padding, all but that."""
    text = run.replace(layout.line_break, b"") if layout.width else run
    text = text.translate(FROM_URL) if layout.for_urls else text
    for length in len(text), (len(text.rstrip(b"=")) - 1) // 4 * 4:
        try:
            decoded = binascii.a2b_base64(text[:length])
        except binascii.Error:
            continue
        if len(decoded) >= SHORTEST_RUN and run.startswith(layout.write(decoded)):
            return decoded
    return None
