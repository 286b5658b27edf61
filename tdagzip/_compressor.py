"""Incremental compression."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from tdagzip._buffers import byte_view
from tdagzip._limits import warn_if_over_default
from tdagzip._options import Options
from tdagzip._pipeline import Pipeline
from tdagzip.format.blocks import Block, encode_block
from tdagzip.format.cutter import Cutter
from tdagzip.format.writer import FrameWriter

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Compressor:
    """Makes one frame from input that arrives in parts, like `lzma.LZMACompressor`."""

    def __init__(self, options: Options) -> None:
        self._settings = options.settings
        self._cutter = Cutter(options.block_size or self._settings.block_size)
        self._pipeline: Pipeline[Block] = Pipeline(options.threads)
        self._writer = FrameWriter()
        self._offset = 0

    def compress(self, data: ReadableBuffer) -> bytes:
        """Take more input, and return the output that is ready, which may be none."""
        return b"".join(self.feed(data))

    def flush(self) -> bytes:
        """End the frame, and return the rest of it."""
        return b"".join(self.finish())

    @property
    def progress(self) -> int:
        """How many bytes of input have had their output handed over."""
        return self._writer.total

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """`compress`, in pieces."""
        view = byte_view(data)
        with self._pipeline.in_use():
            yield from self._encode(self._cutter.feed(view))
            yield from self._write(self._pipeline.ready())

    def finish(self) -> Iterator[bytes]:
        """`flush`, in pieces."""
        with self._pipeline.in_use():
            yield from self._encode(self._cutter.finish())
            yield from self._write(self._pipeline.drain())
            self._pipeline.close()
        yield self._writer.end()

    def _write(self, blocks: Iterable[Block]) -> Iterator[bytes]:
        return self._writer.blocks(map(warn_if_over_default, blocks))

    def _encode(self, cuts: Iterable[bytes]) -> Iterator[bytes]:
        for data in cuts:
            job = partial(encode_block, data, self._offset, self._settings)
            memory = partial(self._settings.memory, len(data))
            self._offset += len(data)
            yield from self._write(self._pipeline.run(job, len(data), memory))
