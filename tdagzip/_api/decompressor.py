"""Incremental decompression."""

from __future__ import annotations

import operator
from _thread import allocate_lock
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from tdagzip._api.buffers import as_bytes, chunks_of
from tdagzip._api.decoding import Decoding
from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip.container.parser import Parser
from tdagzip.errors import TdagzipError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from _typeshed import ReadableBuffer, StrPath

    from tdagzip._api.keywords import Old
    from tdagzip._api.prior import Prior
    from tdagzip.container.parity.reading import Reading

# The command feeds nothing ten times a second while a pipe is quiet. After so many, input with a
# foreign start is no longer held in the hope that it is a stripe whose first sector is lost.
_PATIENCE = 20


class Decompressor:
    """Decodes input that arrives in parts, like `lzma.LZMADecompressor`.

    It stops after one frame, unless `concatenated` is set. No byte of a block is handed over before
    the block's checksum has passed. Unlike `decompress`, `feed` and `finish` keep the threads
    busy between calls.

    A `LimitError` refuses a block that needs more than `memory_limit` bytes (2 GiB if not given;
    `memlimit` is `lzma`'s name for it), or that would take the whole output past `max_output`.
    A `PriorError` refuses one that needs a prior other than `prior`, and a `PatchError` a patch
    whose old file `patch_from` neither is nor holds. That may be a list, for a chain of patches.
    """

    def __init__(
        self,
        *,
        memory_limit: int | None = None,
        max_output: int | None = None,
        threads: int = 0,
        executor: Executor | None = None,
        prior: Prior | StrPath | None = None,
        concatenated: bool = False,
        memlimit: int | None = None,
        patch_from: Old | None = None,
    ) -> None:
        options = Options.of(
            memory_limit=memory_limit,
            max_output=max_output,
            threads=threads,
            executor=executor,
            prior=prior,
            memlimit=memlimit,
            patch_from=patch_from,
        )
        limits = Limits(options)
        self._parser = Parser(concatenated=concatenated, admit=limits.admit)
        self._pipeline = Decoding(options, limits)
        self._lock = allocate_lock()
        self._block_ends: deque[int] = deque()
        self._blocks: Iterator[bytes] | None = None  # Set while `max_length` holds output back.
        self._unread = memoryview(b"")
        self._pauses = 0
        self.progress = 0
        self.needs_input = True
        self.eof = False

    @property
    def unused_data(self) -> bytes:
        """What came after the frame."""
        return self._parser.unparsed if self.eof else b""

    def decompress(self, data: ReadableBuffer, max_length: int = -1) -> bytes:
        """Return all the output that the input so far allows, or at most `max_length` bytes."""
        if self.eof:
            raise EOFError("already at the end of the frame")
        data, max_length = as_bytes(data), operator.index(max_length)
        with self._lock, self._pipeline.in_use():
            self._parser.feed(data)
            self._parser.is_paused = True  # This call may be the last, and nothing would say so.
            pieces = []
            while self._refill() and max_length:
                piece = self._unread if max_length < 0 else self._unread[:max_length]
                self._unread = self._unread[len(piece) :]
                max_length -= len(piece)
                pieces.append(piece)
        self.eof = self._parser.ended and not self._unread
        self.needs_input = not self.eof and not self._unread
        if self.eof:
            self._pipeline.close()
        return b"".join(pieces)

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """Take more input, and yield the blocks that are ready."""
        return self._pipeline.in_pieces(self._feed(chunks_of(data)))

    def finish(self) -> Iterator[bytes]:
        """Yield the remaining blocks, and check that the input ended with a frame."""
        return self._pipeline.in_pieces(self._finish())

    def _feed(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        yield from self._held_back()
        for chunk in chunks:
            self._parser.feed(chunk)
            self._pauses += not chunk
            self._parser.is_paused = self._pauses > _PATIENCE and not chunk
            yield from self._decode(wait=False)

    def _finish(self) -> Iterator[bytes]:
        self._parser.close()
        yield from self._held_back()
        yield from self._decode(wait=True)
        self._parser.finish()
        self._pipeline.close()

    def _held_back(self) -> Iterator[bytes]:
        """The output that `max_length` kept from an earlier `decompress`."""
        while self._unread:
            piece, self._unread = bytes(self._unread), memoryview(b"")
            yield piece
            self._refill()

    def _refill(self) -> bool:
        """Decode the next block if the last is used up. Return whether any output waits."""
        if not self._unread:
            self._blocks = self._blocks or self._decode(wait=True)
            self._unread = memoryview(next(self._blocks, b""))
            if not self._unread:
                self._blocks = None
        return bool(self._unread)

    def _decode(self, *, wait: bool) -> Iterator[bytes]:
        return map(self._count, self._run_blocks(wait=wait))

    def _count(self, data: bytes) -> bytes:
        self.progress = self._block_ends.popleft()
        return data

    def _run_blocks(self, *, wait: bool) -> Iterator[bytes]:
        while True:
            try:
                block = self._parser.next_block()
                running = self._pipeline.start(block) if block else None
            except TdagzipError:
                # Earlier blocks come first, so that neither output nor error depends on timing.
                yield from self._pipeline.drain()
                raise
            if running is not None:
                self._block_ends.append(self._parser.position)
                yield from running
            elif wait and self._pipeline:
                yield self._pipeline.take()
            else:
                yield from self._pipeline.ready()
                return


class PaddedDecompressor(Decompressor):
    """For the command. Tapes and `dd` pad a stream with zeros, whose count `on_padding` is told."""

    def __init__(
        self,
        on_padding: Callable[[int], None],
        options: Options,
        on_stripe: Callable[[Reading, int], None] | None = None,
    ) -> None:
        super().__init__(concatenated=True, **options.for_decompressing())
        self._parser.allows_padding = True
        self._parser.on_stripe = on_stripe or self._parser.on_stripe
        self._on_padding = on_padding

    def _finish(self) -> Iterator[bytes]:
        yield from super()._finish()
        if self._parser.padding:
            self._on_padding(self._parser.padding)
