"""Runs a buffer in memory through a compressor or a decompressor."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

# Large enough that the cost of each call vanishes, small enough to stay in the CPU's cache.
CHUNK_SIZE = 256 << 10


class Converter(Protocol):
    """What the compressor and the decompressor share.

    Output comes in pieces, so that a caller can write each block out and drop it before the next
    is made. Exhaust each iterator before the next call.
    """

    @property
    def progress(self) -> int:
        """How many bytes of input have had their output handed over."""

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """Take more input, and yield the output that is ready."""

    def finish(self) -> Iterator[bytes]:
        """End the input, and yield the rest of the output."""


def headway(converter: Converter) -> int:
    """`progress`, plus an estimate for the blocks that are under way. Any thread may ask."""
    pipeline = getattr(converter, "_pipeline", None)
    return converter.progress + (pipeline.under_way() if pipeline is not None else 0)


def byte_view(data: ReadableBuffer) -> memoryview:
    """View any buffer as flat bytes, with a copy only if its layout forces one."""
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())


def convert(converter: Converter, data: ReadableBuffer) -> bytes:
    """Return all the output for `data`."""
    view = byte_view(data)
    output = io.BytesIO()
    for start in range(0, len(view), CHUNK_SIZE):
        output.writelines(converter.feed(view[start : start + CHUNK_SIZE]))
    output.writelines(converter.finish())
    return output.getvalue()
