"""Decodes gzip, bzip2, xz and zstd with Python's modules, and passes over nothing.

Their `open` functions will not do: `bz2` and `lzma` take a damaged later stream for trailing
garbage and drop it in silence, and `lzma` stops at the padding that xz allows between streams.
"""

from __future__ import annotations

import sys
import zlib
from collections.abc import Callable, Iterator
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from tdagzip._api.buffers import CHUNK_SIZE, chunks_of
from tdagzip.container import foreign
from tdagzip.errors import CorruptError, TruncatedError, UnsupportedError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_GZIP_WRAPPER = 16  # Added to zlib's window bits.
_XZ_PADDING_UNIT = 4
_HEAD_LENGTH = 16  # Enough for any signature, and for the two marks below.
_BGZF_FIELD, _BGZF_PLACE = b"BC\x02\x00", 12  # The extra field in each member that bgzip writes.
_PZSTD_PREFACE = b"\x50\x2a\x4d\x18\x04\x00\x00\x00"  # A skippable frame with the next one's size.


class Unpacker:
    """A converter from any of the four formats, with any number of streams, to their contents.

    A stream is what gzip calls a member, and zstd a frame. `on_padding` is told the number of any
    zeros that end a gzip file, as tapes and some tars leave them.
    """

    def __init__(self, on_padding: Callable[[int], None] = lambda _: None) -> None:
        self._on_padding = on_padding
        self._format = ""
        self._decoder: Any = None  # None between streams.
        self._errors: tuple[type[Exception], ...] = ()
        self._pending = b""
        self._zeros = 0  # Since the last stream.
        self._has_data_stream = self._more_is_due = self._is_bgzf = False
        self.progress = 0

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        for chunk in chunks_of(data):
            self._pending += chunk
            yield from self._advance(_HEAD_LENGTH)
            self.progress += len(chunk)

    def finish(self) -> Iterator[bytes]:
        yield from self._advance(1)
        if not self._format:
            raise TruncatedError("it is empty, which no compressed file is")
        if self._decoder or self._more_is_due or not self._has_data_stream:
            raise TruncatedError(f"truncated: the {self._format} data ends too soon")
        if self._zeros and self._format == "gzip":
            self._on_padding(self._zeros)
        else:
            self._end_padding()

    def _advance(self, least: int) -> Iterator[bytes]:
        """Decode what is pending, but start a stream only on `least` bytes or more."""
        while self._pending:
            if not self._decoder:
                if self._format:
                    rest = self._pending.lstrip(b"\0")
                    self._zeros += len(self._pending) - len(rest)
                    self._pending = rest
                if len(self._pending) < least:
                    return
                self._start(self._pending[:_HEAD_LENGTH])
            yield from self._decode()

    def _start(self, head: bytes) -> None:
        found = foreign.convertible(head)
        if not self._format:
            if not found:
                raise foreign.not_convertible(head)
            self._format = found
        elif found != self._format:
            raise CorruptError(f"garbage, or a damaged stream, follows the {self._format} data")
        self._end_padding()
        self._decoder, self._errors = _decoder_for(self._format)
        self._has_data_stream |= not foreign.is_skippable(head)
        # A cut between two streams shows only in these, which never end with such a stream.
        is_bgzf = (
            self._format == "gzip" and head[3:4] == b"\4" and head[_BGZF_PLACE:] == _BGZF_FIELD
        )
        self._is_bgzf, self._more_is_due = is_bgzf, head.startswith(_PZSTD_PREFACE)

    def _end_padding(self) -> None:
        zeros, self._zeros = self._zeros, 0
        if zeros and (self._format != "xz" or zeros % _XZ_PADDING_UNIT):
            raise CorruptError(f"{zeros:,} stray zero bytes follow the {self._format} data")

    def _decode(self) -> Iterator[bytes]:
        decoder, data, self._pending = self._decoder, self._pending, b""
        while not decoder.eof:
            try:
                piece = decoder.decompress(data, CHUNK_SIZE)
            except self._errors as error:
                raise CorruptError(f"damaged {self._format} data: {error}") from error
            data = getattr(decoder, "unconsumed_tail", b"")  # The others keep it themselves.
            if piece:
                self._more_is_due |= self._is_bgzf  # Its last member is empty.
                yield piece
            elif not (data or decoder.eof) and getattr(decoder, "needs_input", True):
                return
        self._decoder, self._pending = None, decoder.unused_data


def _decoder_for(format: str) -> tuple[Any, tuple[type[Exception], ...]]:
    """A decoder of one stream, and what it raises for damage."""
    if format == "gzip":
        return zlib.decompressobj(_GZIP_WRAPPER + zlib.MAX_WBITS), (zlib.error,)
    if format == "bzip2":
        return _module("bz2").BZ2Decompressor(), (OSError,)
    if format == "xz":
        lzma = _module("lzma")
        return lzma.LZMADecompressor(lzma.FORMAT_XZ), (lzma.LZMAError,)
    zstd = _module("compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd")
    window = zstd.DecompressionParameter.window_log_max  # By default, `zstd --long=28` is refused.
    return zstd.ZstdDecompressor(options={window: window.bounds()[1]}), (zstd.ZstdError,)


def _module(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError as error:
        if name == "backports.zstd":
            cause = "reading zstd needs backports.zstd: pip install 'tdagzip[zstd]'"
        else:
            cause = f"this Python was built without the module {name}"
        raise UnsupportedError(cause) from error
