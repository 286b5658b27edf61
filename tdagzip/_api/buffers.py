"""Takes callers' buffers and integers, and runs a buffer through a compressor or a decompressor."""

from __future__ import annotations

import io
import operator
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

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


def integer(name: str, value: Any) -> int:
    """`value` as a plain int, if it is any kind of integer, such as one of NumPy's."""
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None


def view_of(data: ReadableBuffer) -> memoryview:
    """`memoryview`, for NumPy's dates and durations too, whose types no buffer can describe."""
    try:
        return memoryview(data)
    except ValueError:
        if (dtype := getattr(data, "dtype", None)) is None or dtype.hasobject:
            raise
        plain = "i8" if dtype.kind in "mM" else f"V{dtype.itemsize}"
        return memoryview(data.view(plain))  # type: ignore[attr-defined]


def as_bytes(data: ReadableBuffer) -> bytes:
    """Any buffer as flat bytes."""
    if type(data) is bytes:
        return data
    with view_of(data) as view:
        return view.tobytes()


def size_of(data: ReadableBuffer) -> int:
    with view_of(data) as view:
        return view.nbytes


def chunks_of(data: ReadableBuffer) -> Iterable[bytes]:
    """Any buffer as flat bytes, a chunk at a time.

    They are copies. A view would live on in an error's traceback, and keep an `mmap` from closing.
    """
    with view_of(data) as view:
        size, is_flat = view.nbytes, view.c_contiguous
    if size <= CHUNK_SIZE:
        return [as_bytes(data)]
    source = data if is_flat else as_bytes(data)
    return (_chunk_at(source, start) for start in range(0, size, CHUNK_SIZE))


def _chunk_at(data: ReadableBuffer, start: int) -> bytes:
    with view_of(data) as view, view.cast("B") as flat, flat[start : start + CHUNK_SIZE] as chunk:
        return chunk.tobytes()


def through(converter: Converter, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield all the output for `chunks`."""
    for chunk in chunks:
        yield from converter.feed(chunk)
    yield from converter.finish()


def convert(converter: Converter, data: ReadableBuffer) -> bytes:
    """Return all the output for `data`."""
    output = io.BytesIO()
    output.writelines(converter.feed(data))
    output.writelines(converter.finish())
    return output.getvalue()
