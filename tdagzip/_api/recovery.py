"""Decompression that goes on past damage, and saves every byte that depends on nothing lost."""

from __future__ import annotations

import os
import zlib
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from typing import IO, TYPE_CHECKING, NamedTuple

from tdagzip._api.buffers import as_bytes, through
from tdagzip._api.decoding import find_base, newest_base
from tdagzip._api.endpoints import Endpoint, chunks_in, reading, write_all, writing
from tdagzip._api.filling import Filler, Rewrite
from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip.container import foreign
from tdagzip.container.blocks import Block, decode_block
from tdagzip.container.far import blocks as far
from tdagzip.container.far.copies import CopyList
from tdagzip.container.far.salvage import Salvage
from tdagzip.container.ledger import Ledger
from tdagzip.container.losses import LostRange
from tdagzip.container.markers import FAR, MAX_MARKER_LENGTH, MAX_WINDOW, BlockHeader, Frame
from tdagzip.container.nesting import Sieve
from tdagzip.container.parity.salvage import Unwrapper
from tdagzip.container.scanner import End, Find, Scanner, Start
from tdagzip.errors import CorruptError, PatchError, PriorError, TruncatedError, UnsupportedError

if TYPE_CHECKING:
    from typing import Unpack

    from _typeshed import ReadableBuffer

    from tdagzip._api.keywords import DecompressingKeywords
    from tdagzip.container.far.base import Base
    from tdagzip.methods.prior import PrimedModel

_UNKNOWN = Frame(MAX_WINDOW)  # Where a frame's header is lost, its copies may reach anywhere.


def recover(
    source: Endpoint,
    target: Endpoint,
    *,
    fill: bool = False,
    **keywords: Unpack[DecompressingKeywords],
) -> list[LostRange]:
    """Write all that can be saved of a damaged .tdz file, and return the ranges that are lost.

    `source` and `target` are paths or binary files. A path as `target` must be new. With `fill`,
    lost bytes become zeros, so that the rest keep their offsets. The keywords are `Decompressor`'s.
    """
    options = Options.of(**keywords)
    with reading(source) as damaged, writing(target) as output:
        is_new = output is not target
        rewrite = partial(_rewrite, output) if is_new else None
        recovery = Recovery(options, lambda _: None, fill=fill, rewrite=rewrite)
        for piece in through(recovery, chunks_in(damaged)):
            if is_new and piece.count(0) == len(piece):  # A hole.
                output.truncate(output.seek(len(piece), os.SEEK_CUR))
            else:
                write_all(output, piece)
    return recovery.lost


def _rewrite(file: IO[bytes], offset: int, data: bytes) -> None:
    file.seek(offset)
    file.write(data)
    file.seek(0, os.SEEK_END)


class _Parts(NamedTuple):
    """A block with far copies, whose literals may be lost though its copies are not."""

    copies: CopyList
    literals: bytes | None


class _Obstacle(str):
    """A fault that need not be damage, such as a missing prior."""


class Recovery:
    """Yields the blocks that pass their checksums, and tells `on_loss` of each fault in a line.

    With `fill`, every byte comes at its own offset, and zeros stand for those in `lost`, which
    has each range before its zeros are yielded. A block that turns up after its zeros goes to
    `rewrite`, or without that stays lost. `on_listing` gets the payload of each intact listing
    of an index, and the offset of its frame's first byte.
    """

    def __init__(
        self,
        options: Options,
        on_loss: Callable[[str], None],
        *,
        fill: bool = False,
        rewrite: Rewrite | None = None,
        on_listing: Callable[[bytes, int], None] | None = None,
    ) -> None:
        self._unwrapper, self._scanner, self._sieve = Unwrapper(), Scanner(), Sieve()
        self._ledger = Ledger(on_loss, keeps_offsets=fill)
        self._filler = Filler(Limits(options), rewrite) if fill else None
        self._on_loss, self._on_listing = on_loss, on_listing
        self._limits = Limits(options)
        self._prior = options.primed
        self._pipeline: Pipeline[bytes | str | _Parts] = Pipeline(options)
        self._in_flight: deque[tuple[Find, Frame, Base | None]] = deque()
        self._first_bytes = b""
        self._options = options
        self._frame = _UNKNOWN  # That of the blocks being started.
        self._base: Base | None = None  # Likewise.
        self._reached = 0  # The offset at which the last of those ends.
        self._unbroken = False  # Whether they have all followed on from their frame's header.
        self._salvage: Salvage | None = None  # That of the blocks being kept, if it has a window.
        self._base_alone = Salvage(0, None, self._limits.window_room)
        self.obstacle: str | None = None  # The latest cause of a loss that need not be damage.
        self.progress = 0

    @property
    def lost(self) -> list[LostRange]:
        """The ranges of the original that are missing so far, in order."""
        return self._ledger.losses.ranges

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """Take more input, and yield the blocks that are ready."""
        chunk = as_bytes(data)
        self._first_bytes += chunk[: MAX_MARKER_LENGTH - len(self._first_bytes)]
        with self._pipeline.in_use():
            self._scanner.feed(b"".join(self._unwrapper.feed(chunk)))
            yield from self._decode(self._finds())
            yield from self._keep(self._pipeline.ready())

    def finish(self) -> Iterator[bytes]:
        """Yield the remaining blocks. Raises if the input held nothing of our format."""
        with self._pipeline.in_use():
            self._scanner.feed(b"".join(self._unwrapper.feed(b"", ended=True)))
            self._scanner.finish()
            yield from self._decode(self._finds())
            yield from self._decode(self._sieve.finish())
            yield from self._keep(self._pipeline.drain())
            self._pipeline.close()
        if not self._ledger.frames:
            if foreign.is_foreign(self._first_bytes):
                raise foreign.error_for(self._first_bytes)
            raise TruncatedError("truncated or damaged: there is nothing to recover")
        self._ledger.finish(self._scanner.position)
        if self._filler:
            yield from self._filler.finish(self._ledger.losses.length)

    def _finds(self) -> Iterator[Find]:
        while find := self._scanner.next_find():
            yield from self._sieve.add(find)

    def _decode(self, finds: Iterable[Find]) -> Iterator[bytes]:
        for find in finds:
            job: Callable[[], object] = bytes  # Other markers only keep their place in line.
            size = memory = 0
            if isinstance(find.marker, Start):
                frame, self._reached, self._unbroken = find.marker.frame, 0, True
                self._enter(frame, frame.base and find_base(self._options, frame.base))
            elif isinstance(find.marker, BlockHeader):
                block = Block(find.marker, find.payload, self._frame_for(find.marker))
                self._limits.admit(block.header)
                size, memory = block.header.size, self._limits.memory_for(block)
                job = yield from self._job_for(block)
            self._in_flight.append((find._replace(payload=b""), self._frame, self._base))
            if isinstance(find.marker, End):
                self._frame = _UNKNOWN
            yield from self._keep(self._pipeline.run(job, size, partial(int, memory)))

    def _enter(self, frame: Frame, base: Base | None) -> None:
        if base is not self._base:
            self._base_alone = Salvage(0, base, self._limits.window_room)
        self._frame, self._base = frame, base

    def _frame_for(self, header: BlockHeader) -> Frame:
        """What the next block's copies may reach."""
        if header.offset < self._reached:  # An end mark and the next frame's header may be lost.
            self._frame = _UNKNOWN
        if self._frame is _UNKNOWN:
            base = self._base or newest_base(self._options)
            self._enter(Frame(MAX_WINDOW, base.id if base else None), base)
        self._unbroken &= header.offset == self._reached
        self._reached = header.offset + header.size
        # After a gap it may be another frame's block, with another window. Its sources will tell.
        return self._frame if self._unbroken else self._frame._replace(window=MAX_WINDOW)

    def _job_for(self, block: Block) -> Generator[bytes, None, Callable[[], object]]:
        """If the block opens streams of the window, this first yields all the blocks before it."""
        if block.header.method != FAR:
            return partial(_bytes_or_fault, block, self._prior)
        try:
            opened, salvage = far.opened_by(block), self._base_alone
        except (CorruptError, UnsupportedError):
            return partial(_parts_or_fault, block, None)
        if far.in_window(opened):
            yield from self._keep(self._pipeline.drain())
            salvage = self._salvage or salvage
        try:
            job = far.job_for(block, opened, self._base, salvage.opener, salvage.read)
            return partial(_parts_or_fault, block, job)
        except (CorruptError, UnsupportedError, PatchError):
            return partial(_parts_or_fault, block, None)

    def _keep(self, results: Iterable[bytes | str | _Parts]) -> Iterator[bytes]:
        for result in results:
            find, frame, base = self._in_flight.popleft()
            self.progress = max(self.progress, find.end)
            frames, fault = self._ledger.frames, result if isinstance(result, str) else None
            if isinstance(result, _Obstacle):
                self.obstacle = result
            intact = not isinstance(result, _Parts) or result.literals is not None
            kept = self._ledger.enter(find, fault, intact=intact)
            if frames != self._ledger.frames:
                self._salvage = None
            if not kept or isinstance(result, str) or not isinstance(find.marker, BlockHeader):
                continue
            if find.marker.is_listing:
                if self._on_listing and isinstance(result, bytes):
                    self._on_listing(result, self._ledger.frame_start)
                continue
            if self._salvage is None and (frame.window or frame.base or isinstance(result, _Parts)):
                self._salvage = Salvage(frame.window, base, self._limits.window_room)
            if isinstance(result, _Parts):
                yield from self._rebuild(find.marker, result)
                continue
            if self._salvage:
                self._salvage.add(find.marker, result)
            yield from self._save(find.marker.offset, result)

    def _save(self, offset: int, data: bytes) -> Iterator[bytes]:
        """Hand over good bytes, which are at `offset` in their frame."""
        start, losses = self._ledger.frame_start + offset, self._ledger.losses
        if not self._filler:
            losses.save(start, start + len(data))
            yield data
        elif self._filler.can_place(start):
            for first, end in losses.save(start, start + len(data)):
                yield from self._filler.place(first, data[first - start : end - start])
        else:
            what = self._ledger.describe(offset, offset + len(data))
            self._on_loss(f"left out {what}: only a named output file can go back for them")
            losses.reach(start + len(data))

    def _rebuild(self, header: BlockHeader, parts: _Parts) -> Iterator[bytes]:
        assert self._salvage is not None
        cause = "their block is damaged" if parts.literals is None else "they copy lost bytes"
        position, end = header.offset, header.offset + header.size
        for start, data in *self._salvage.rebuild(header, *parts), (end, b""):
            if position < start:
                self._ledger.lose(position, start, cause)
            position = start + len(data)
            if data:
                yield from self._save(start, data)


def _bytes_or_fault(block: Block, prior: PrimedModel | None) -> bytes | str:
    if len(block.payload) < block.header.payload_size:
        return "the input ends inside their block"
    if block.header.is_listing:
        is_intact = zlib.crc32(block.payload) == block.header.checksum
        return block.payload if is_intact else "it is damaged"
    try:
        return decode_block(block, prior)
    except PriorError as error:
        return _Obstacle(f"their block cannot be decoded: {error}")
    except (CorruptError, UnsupportedError) as error:
        return _fault(error)


def _parts_or_fault(block: Block, job: far.Job | None) -> _Parts | str:
    try:
        copies = (job and job.copies) or far.copies_of(block)
        deque(copies, maxlen=0)  # Going through them checks them.
    except (CorruptError, UnsupportedError) as error:
        return _fault(error)
    try:
        return _Parts(copies, job.literals() if job else None)
    except (CorruptError, UnsupportedError):
        return _Parts(copies, None)


def _fault(error: Exception) -> str:
    if isinstance(error, UnsupportedError):
        return _Obstacle("their block needs a newer tdagzip")
    return "their block is damaged"
