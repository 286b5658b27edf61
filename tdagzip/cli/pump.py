"""Moves one input's bytes through a converter to their target, and counts them."""

import time
import zlib
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from tdagzip._api.buffers import Converter, headway
from tdagzip._api.resources import LARGE_BUFFER, unmap_large_buffers
from tdagzip.cli.files.handles import OpenFile, is_terminal
from tdagzip.cli.files.holes import write_with_holes
from tdagzip.cli.progress import progress_bar
from tdagzip.cli.request import ENCODING, Request

if TYPE_CHECKING:
    from tdagzip.cli.verifying import VerifiedOutput

# While a pipe brings nothing, finished blocks are written out this often.
QUIET_SECONDS = 0.1


@runtime_checkable
class _Flushable(Protocol):
    """A compressor: the only converter that holds input back by choice."""

    def end_block(self) -> bytes: ...


class Pump:
    """For --rm, it also takes the input's CRC-32. For --verify, it writes through `verified`."""

    def __init__(
        self,
        source: OpenFile,
        target: OpenFile | None,
        request: Request,
        verified: "VerifiedOutput | None" = None,
    ) -> None:
        self._verified = verified
        self._source, self._target, self._request = source, target, request
        self._patience = request.flush_timeout / 1000
        is_sparse = request.sparse and request.action not in ENCODING
        self._put = write_with_holes if is_sparse else OpenFile.write
        self._flush_at: float | None = None  # Set while input is held, if there is a timeout.
        self._is_large = False
        self.read = self.written = self.checksum = 0

    def run(self, converter: Converter, watch: Callable[[bytes], None] | None = None) -> None:
        """Convert the whole input, and show each chunk of it to `watch`."""
        source = self._source
        # A bar would be drawn over what is being typed or shown.
        on_screen = any(is_terminal(file.fd) for file in (source, self._target) if file)
        bar = progress_bar(source.name, source.size, partial(headway, converter))
        with bar if self._request.progress and not on_screen else nullcontext():
            while data := self._next_input(converter):
                self.read += len(data)
                self._notice_size()
                if watch:
                    watch(data)
                if self._request.remove:
                    self.checksum = zlib.crc32(data, self.checksum)
                if self._patience and self._flush_at is None:
                    self._flush_at = time.monotonic() + self._patience
                self._write(converter.feed(data))
            self._write(converter.finish())

    def _next_input(self, converter: Converter) -> bytes:
        """While none comes, write what is ready. As in xz, only a pause ends a block early."""
        while self._source.is_quiet(min(self._time_left(), QUIET_SECONDS)):
            if self._time_left():
                self._write(converter.feed(b""))
            else:
                self._flush_at = None
                if isinstance(converter, _Flushable):
                    self._write([converter.end_block()])
        return self._source.read()

    def _time_left(self) -> float:
        due = self._flush_at
        return QUIET_SECONDS if due is None else max(due - time.monotonic(), 0)

    def _write(self, pieces: Iterable[bytes]) -> None:
        for piece in pieces:
            self.written += len(piece)
            self._notice_size()
            if self._verified:
                self._verified.write(piece)
            elif self._target:
                self._put(self._target, piece)
            del piece  # Else a whole block would stay in memory while the next is made.

    def _notice_size(self) -> None:
        """A small file is spared the cost of ctypes."""
        if not self._is_large and self.read + self.written >= LARGE_BUFFER:
            self._is_large = True
            unmap_large_buffers()
