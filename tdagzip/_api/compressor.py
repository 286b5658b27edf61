"""Incremental compression."""

from __future__ import annotations

import sys
import weakref
from _thread import allocate_lock
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from tdagzip._api.buffers import chunks_of, convert, view_of
from tdagzip._api.decoding import newest_base
from tdagzip._api.limits import Limits, warn_if_over_default
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip.container.blocks import Block
from tdagzip.container.writer import FrameWriter
from tdagzip.encoder.blocks import Cut, encode_block, store_block
from tdagzip.encoder.cutter import LONGEST_SPAN, Cutter, Cutting
from tdagzip.encoder.hints import hint_of
from tdagzip.encoder.levels import EXTREME, LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.formats import tar
from tdagzip.methods.choices import checked

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from _typeshed import ReadableBuffer, StrPath

    from tdagzip._api.keywords import Old
    from tdagzip._api.prior import Prior
    from tdagzip._api.verifying import Verifier
    from tdagzip.container.parity.writer import StripeWriter
    from tdagzip.encoder.indexer import Indexer
    from tdagzip.encoder.rsyncable import ContentCutter

_RSYNCABLE_BLOCK_SIZE = 2 << 20  # Blocks are from a quarter of this up to all of it.
# A block that resumes a deflate stream carries 32 KiB of it, which a smaller one would not repay.
_SMALLEST_SCOUTED_BLOCK = 1 << 19


class Compressor:
    """Makes one frame from input that arrives in parts, like `lzma.LZMACompressor`.

    `level` runs from 1 (fastest) to 9 (smallest), and is 6 if not given; `preset` is `lzma`'s name
    for it, and `extreme` takes several times as long for a little more. They apply to the default
    `model`. The others are "tdag", "alz" and "definitions", which take a `coder` ("huffman" or
    "arithmetic") and `parameters`. Blocks of up to `block_size` bytes run on `threads` (0 is every
    core) or on an `executor`, and neither changes the result.
    A `prior`, from `train` or by its path, makes small inputs smaller; decoding then needs it too.

    Repeats are found up to `window` bytes back. With a `block_size` and no `window`, or a window of
    0, blocks are independent; `rsyncable` also cuts them by content. `patch_from` is an older
    version, as a path, bytes or a binary file, which decoding then needs too. A .tdz means its
    contents, and a list is a chain of patches. From level 4, zip, gzip, PDF, pictures and base64
    are unpacked and later rebuilt, unless `unpack` is false.
    A tar gets an index of its members, unless `index` is false. `parity` adds that many percent
    (2 if True) of an erasure code, from which decoding restores lost sectors.
    With `verify`, the output is decoded as it is made, and a `CorruptError` says if it differs.
    """

    def __init__(
        self,
        *,
        level: int | None = None,
        model: str = "mix",
        coder: str | None = None,
        parameters: Mapping[str, int | float | str] | None = None,
        block_size: int | None = None,
        threads: int = 0,
        executor: Executor | None = None,
        prior: Prior | StrPath | None = None,
        preset: int | None = None,
        window: int | None = None,
        patch_from: Old | None = None,
        rsyncable: bool = False,
        unpack: bool = True,
        extreme: bool = False,
        index: bool = True,
        parity: float | None = None,
        verify: bool = False,
    ) -> None:
        options = Options.of(
            level=level,
            model=model,
            coder=coder,
            parameters=parameters,
            block_size=block_size,
            threads=threads,
            executor=executor,
            prior=prior,
            preset=preset,
            window=window,
            patch_from=patch_from,
            rsyncable=rsyncable,
            unpack=unpack,
            extreme=extreme,
            index=index,
            parity=parity,
        )
        self._settings = settings_for(options)
        self._cutter = _cutter_for(options, self._settings)
        self._pipeline: Pipeline[Block] = Pipeline(options)
        self._old_files = options.patch_from
        self._writer = FrameWriter()
        self._stripes = _stripes_for(options)
        self._offset = self._fed = 0
        self._opening = b"" if options.index else None  # Held until it shows whether it is a tar.
        self._indexer: Indexer | None = None
        self._is_rsyncable = options.rsyncable
        self._lock = allocate_lock()
        self._verifier: Verifier | None = None
        if verify:
            from tdagzip._api import verifying

            self._verifier = verifying.Verifier(options)

    def compress(self, data: ReadableBuffer) -> bytes:
        """Take more input, and return the output that is ready, which may be none."""
        with self._lock:
            return b"".join(self.feed(data))

    def end_block(self) -> bytes:
        """Return the output for all the input so far, and leave the frame open.

        The next block's model learns from nothing, so frequent calls cost size.
        """
        with self._lock, self._pipeline.in_use():
            return b"".join(self._output(self._drain(last=False), flush=True))

    def flush(self) -> bytes:
        """End the frame, and return the rest of it."""
        with self._lock:
            return b"".join(self.finish())

    @property
    def progress(self) -> int:
        """How many bytes of input have had their output handed over."""
        return self._writer.total

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """`compress`, in pieces. Exhaust the iterator before the next call."""
        return self._pipeline.in_pieces(self._output(self._feed(chunks_of(data))))

    def finish(self) -> Iterator[bytes]:
        """`flush`, in pieces."""
        return self._pipeline.in_pieces(self._output(self._finish(), flush=True, last=True))

    def _output(
        self, pieces: Iterator[bytes], *, flush: bool = False, last: bool = False
    ) -> Iterator[bytes]:
        if self._stripes:
            pieces = chain(self._stripes.feed(pieces), self._stripes.flush() if flush else ())
        return self._verifier.passing(pieces, last=last) if self._verifier else pieces

    def _feed(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._fed += len(chunk)
            if self._verifier:
                self._verifier.expect(chunk)
            self._index(chunk)
            yield from self._encode(self._cutter.feed(memoryview(chunk)))
            yield from self._write(self._pipeline.ready())

    def _index(self, chunk: bytes) -> None:
        if self._opening is not None:
            chunk = self._opening + chunk
            self._opening = chunk if len(chunk) < tar.RECORD else None
            if self._opening is None and tar.is_header(chunk) and not sys.is_finalizing():
                from tdagzip.encoder.indexer import Indexer

                self._indexer = Indexer(at_end=self._is_rsyncable)
        if self._indexer:
            self._indexer.feed(chunk)

    def _listings(self, *, last: bool) -> Iterator[bytes]:
        if self._indexer and not sys.is_finalizing():
            from tdagzip.encoder.indexer import encode_listing

            for text in self._indexer.due(self._offset, last=last):
                job = partial(encode_listing, text, self._offset, self._settings.level)
                memory = partial(Settings(self._settings.level).memory, len(text))
                yield from self._write(self._pipeline.run(job, len(text), memory, 0))

    def _finish(self) -> Iterator[bytes]:
        self._writer.final_total = self._fed
        yield from self._drain(last=True)
        if self._old_files and not sys.is_finalizing():
            self._old_files.require_unchanged()
        self._pipeline.close()
        yield self._writer.end()

    def _drain(self, *, last: bool) -> Iterator[bytes]:
        yield from self._encode(self._cutter.flush(last=last))
        yield from self._listings(last=last)
        yield from self._write(self._pipeline.drain())

    def _write(self, blocks: Iterable[Block]) -> Iterator[bytes]:
        if self._indexer and self._cutter.frame.base:
            blocks = filter(self._indexer.affords, blocks)
        return self._writer.blocks(map(warn_if_over_default, blocks))

    def _encode(self, cuts: Iterable[Cut]) -> Iterator[bytes]:
        for cut in cuts:
            offset, self._offset = self._offset, self._offset + cut.size
            if not offset and cut.size < tar.RECORD:  # The frame starts too soon to tell.
                self._opening = self._indexer = None
            self._writer.frame = self._cutter.frame._replace(indexed=bool(self._indexer))
            if sys.is_finalizing():  # Python can no longer import a model, and hides the error.
                yield from self._write([*self._pipeline.drain(), store_block(cut.literals, offset)])
                continue
            settings = cut.telling(self._settings)
            if cut.is_far:
                from tdagzip.encoder.far.blocks import encode_far_block

                job = partial(encode_far_block, cut, offset, settings)
            else:
                job = partial(encode_block, cut.literals, offset, settings, cut.checksum)
            memory = partial(settings.memory, cut.held)
            yield from self._write(self._pipeline.run(job, cut.held, memory, cut.size))
            yield from self._listings(last=False)


def settings_for(options: Options) -> Settings:
    """The part of the options that decides how one block is coded."""
    coder, parameters = checked(options.model, options.coder, options.parameters)
    level = options.level + EXTREME * bool(options.extreme)
    unpack = bool(options.unpack)
    return Settings(level, options.model, coder, parameters, options.primed, unpack=unpack)


def _stripes_for(options: Options) -> StripeWriter | None:
    if not options.parity:
        return None
    from tdagzip.container.parity.writer import StripeWriter

    return StripeWriter(options.parity)


def _cutter_for(options: Options, settings: Settings) -> Cutter | ContentCutter:
    """A block size that was asked for is never passed, and without a window it means none."""
    asked = options.block_size
    size = asked or (_RSYNCABLE_BLOCK_SIZE if options.rsyncable else settings.block_size)
    scouts = settings.unpacks and size >= _SMALLEST_SCOUTED_BLOCK
    longest_piece = scouts * min(asked or LONGEST_SPAN, LONGEST_SPAN)
    if options.rsyncable:
        from tdagzip.encoder.rsyncable import ContentCutter

        return ContentCutter(size, longest_piece)
    level, base, window = LEVELS[settings.level], newest_base(options), options.window
    if window is None:
        independent = (asked is not None or options.model != "mix") and not base
        window = 0 if independent else level.window_mebibytes << 20
    if base:  # The matcher lingers until cycles are collected, and a temporary file should not.
        base = weakref.proxy(base)
    cutting = Cutting(size, window, base, level.anchor_spacing, longest_piece)
    return Cutter(cutting, Limits(options).window_room)


def compress_whole(compressor: Compressor, data: ReadableBuffer) -> bytes:
    """The frame for all of `data`. Only a buffer that is the whole input can speak for its type."""
    with view_of(data) as view:
        compressor._settings = compressor._settings._replace(hint=hint_of(view))
    return convert(compressor, data)
