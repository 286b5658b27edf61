"""A compressed tar, and the ways to get at it: its index, all its bytes, or only some of them."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import IO, Any, cast

from tdagzip._api.archives.spool import Spool
from tdagzip._api.archives.tape import Pieces, Tape, cut_short, walk
from tdagzip._api.buffers import CHUNK_SIZE, through
from tdagzip._api.decoding import find_base
from tdagzip._api.decompressor import PaddedDecompressor
from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip._api.reader import RawReader, position_if_seekable
from tdagzip.container import members
from tdagzip.container.blocks import Block, decode_block
from tdagzip.container.far import blocks as far
from tdagzip.container.far.salvage import Salvage
from tdagzip.container.far.seeking import needed_blocks
from tdagzip.container.index import Index
from tdagzip.container.markers import FAR
from tdagzip.container.members import Listing
from tdagzip.errors import CorruptError, LimitError, UnsupportedError
from tdagzip.formats.tar.headers import Member, Walker


class _View:
    """A position of its own in a file that several readers share."""

    def __init__(self, file: IO[bytes], position: int) -> None:
        self._file, self._position = file, position

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = 0) -> int:
        self._file.seek(self._position)
        self._position = self._file.seek(offset, whence)
        return self._position

    def read(self, count: int) -> bytes:
        self._file.seek(self._position)
        data = self._file.read(count)
        self._position += len(data)
        return data


class Source:
    """Of a pipe, the first `keep` bytes can be read again."""

    def __init__(
        self,
        file: IO[bytes],
        options: Options,
        warn: Callable[[str], None],
        keep: int = sys.maxsize,
    ) -> None:
        # The limit is on what is extracted, and a small member may lie in a huge tar.
        self.options, self.max_output = replace(options, max_output=None), options.max_output
        self.warn = warn
        origin = position_if_seekable(file)
        self._spool = Spool(file, keep) if origin is None else None
        self._file, self._origin = cast(IO[bytes], self._spool or file), origin or 0
        self.is_pipe = origin is None

    def close(self) -> None:
        if "_reader" in vars(self):
            self._reader.close()
        if self._spool:
            self._spool.close()

    def chunks(self) -> Iterator[bytes]:
        """The file as it is."""
        return iter(partial(_View(self._file, self._origin).read, CHUNK_SIZE), b"")

    def listings(self) -> Iterator[Listing]:
        """As much of the index as can be read, in order."""
        with suppress(CorruptError):  # Decoding the rest will meet the fault, if it matters.
            yield from in_order(self._index.listings(), self.options)

    def members(self) -> Iterator[Member]:
        """All of them: from the index, and by decoding where that has gaps."""
        position = 0
        for listing in self.listings():
            yield from walk(Walker(position), self.read, listing.start)
            yield from listing.members
            if listing.last:
                return
            position = listing.end
        if position:
            if not self.read(position - 1, 1):
                raise cut_short()
            yield from walk(Walker(position), self.read)
        else:
            with closing(self.whole()) as tape:
                yield from walk(Walker(), tape.read)

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` bytes from anywhere in the tar. It keeps the latest blocks."""
        if self._reader.seek(position) < position:
            return b""
        return self._reader.read(min(count, CHUNK_SIZE)) or b""

    def whole(self) -> Tape:
        """All of the tar, decoded on all cores."""
        return Tape(self._all_pieces())

    def parts(self, ranges: Iterable[tuple[int, int]]) -> Tape:
        """At least these ranges of the tar. The blocks that they need are decoded on all cores."""
        return Tape(self._some_pieces(ranges))

    def _open(self) -> IO[bytes]:
        """The frames, from their start."""
        return cast(IO[bytes], _View(self._file, self._origin))

    @cached_property
    def _index(self) -> Index:
        return Index(self._open(), Limits(self.options).admit)

    @cached_property
    def _reader(self) -> RawReader:
        return RawReader(self._open(), self.options)

    def _all_pieces(self) -> Pieces:
        def on_padding(count: int) -> None:
            self.warn(f"ignored {count:,} zero bytes after the end of the data")

        decompressor, position = PaddedDecompressor(on_padding, self.options), 0
        for data in through(decompressor, self.chunks()):
            yield position, data
            position += len(data)

    def _some_pieces(self, ranges: Iterable[tuple[int, int]]) -> Pieces:
        index, limits, options = self._index, Limits(self.options), self.options
        frame = index.block_at(0)[1].frame
        base = frame.base and find_base(options, frame.base)
        salvage = Salvage(frame.window, base, limits.window_room)
        started: deque[Block] = deque()

        def placed(results: Iterable[Any]) -> Pieces:
            for result in results:
                block = started.popleft()
                if block.header.method != FAR:
                    salvage.add(block.header, result)
                    yield block.header.offset, result
                else:
                    yield from salvage.rebuild(block.header, *result)

        reached = ((start, index.reach(end)) for start, end in ranges)
        with closing(Pipeline[Any](options)) as pipeline:
            for start, needs_literals in needed_blocks(index, (r for r in reached if r[0] < r[1])):
                _, block = next(index.blocks(start))
                memory = limits.memory_for(block)
                job: Callable[[], object] = partial(decode_block, block, options.primed)
                if block.header.method == FAR and not needs_literals:
                    job = partial(_copies, block)
                elif block.header.method == FAR:
                    if far.in_window(opened := far.opened_by(block)):
                        yield from placed(pipeline.drain())
                    job = far.job_for(block, opened, base, salvage.opener, salvage.read).run
                started.append(block._replace(payload=b""))
                yield from placed(pipeline.run(job, block.header.size, partial(int, memory)))
            yield from placed(pipeline.drain())


def in_order(payloads: Iterable[bytes], options: Options) -> Iterator[Listing]:
    """The listings in some payloads, but for any that cannot be read or that go back."""
    position, limits = 0, Limits(options)
    for payload in payloads:
        try:
            listing = members.read(payload, limits.memory)
        except (CorruptError, LimitError, UnsupportedError):
            continue
        if listing.start >= position:
            yield listing
            position = listing.end


def _copies(block: Block) -> tuple[object, None]:
    return far.copies_of(block), None
