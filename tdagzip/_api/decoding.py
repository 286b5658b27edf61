"""Decodes blocks in order, several at once, within the limits."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip.container.blocks import Block, decode_block
from tdagzip.container.markers import FAR, BaseId

if TYPE_CHECKING:
    from tdagzip.container.far.base import Base
    from tdagzip.container.far.reference import Opened, Opener
    from tdagzip.container.far.window import Window


class Decoding(Pipeline[bytes]):
    """A pipeline whose jobs are blocks to decode. It applies far copies as it hands them over.

    A patch's base comes from `find`, or else from the old files in `options`.
    """

    def __init__(
        self, options: Options, limits: Limits, find: Callable[[BaseId], Base] | None = None
    ) -> None:
        super().__init__(options)
        self._limits = limits
        self._prior, self._find = options.primed, find or partial(find_base, options)
        self._base: Base | None = None  # That of the latest block to be started.
        self._started: deque[tuple[Block, Base | None]] = deque()  # With payloads left out.
        self._window: Window | None = None
        self._opener: Opener | None = None
        self._unbroken_to = 0  # How far the frame's blocks have been started, from its first on.

    @property
    def has_window(self) -> bool:
        return self._window is not None

    def can_start(self, block: Block) -> bool:
        """False for a block with far copies, if some of its frame was skipped before it."""
        return block.header.method != FAR or block.header.offset in (0, self._unbroken_to)

    def start(self, block: Block) -> Iterator[bytes]:
        """`run` for a block. If the block is refused, this raises before it is iterated."""
        header, memory = block.header, self._limits.memory_for(block)
        if self._window:
            self._window.shrink()  # This block may need memory that the window has.
        if block.frame.base != (self._base and self._base.id):
            self._base = block.frame.base and self._find(block.frame.base)
        if header.offset == 0:
            self._opener = None
        if header.method != FAR:
            job = partial(decode_block, block, self._prior if header.prior else None)
            return self._run(block, job, memory)
        from tdagzip.container.far.blocks import in_window, opened_by

        if in_window(opened := opened_by(block)):
            return self._run_after_all(block, opened, memory)
        return self._run(block, self._far_job(block, opened), memory)

    def close(self) -> None:
        super().close()
        self._drop_window()

    def _run(self, block: Block, job: Callable[[], Any], memory: int) -> Iterator[bytes]:
        header = block.header
        if header.offset in (0, self._unbroken_to):
            self._unbroken_to = header.offset + header.size
        self._started.append((block._replace(payload=b""), self._base))
        return self.run(job, header.size, lambda: memory, len(block.payload))

    def _run_after_all(self, block: Block, opened: list[Opened], memory: int) -> Iterator[bytes]:
        yield from self.drain()
        yield from self._run(block, self._far_job(block, opened), memory)

    def _far_job(self, block: Block, opened: list[Opened]) -> Callable[[], Any]:
        from tdagzip.container.far.blocks import job_for
        from tdagzip.container.far.reference import Opener

        self._opener = self._opener or Opener()
        return job_for(block, opened, self._base, self._opener, partial(self._read, self._base)).run

    def _collect(self, result: Any) -> bytes:
        (header, _, frame), base = self._started.popleft()
        if header.offset == 0:
            self._drop_window()
            if frame.window:
                from tdagzip.container.far.window import Window

                self._window = Window(frame.window, self._limits.window_room)
        data: bytes = result
        if header.method == FAR:
            from tdagzip.container.far.blocks import collect

            data = collect(header, result, partial(self._read, base))
        if self._window:
            self._window.append(data)
        return data

    def _reserved(self) -> int:
        return self._window.held if self._window else 0

    def _read(self, base: Base | None, position: int, count: int) -> bytes:
        source = base if position < 0 else self._window
        assert source is not None
        return source.read(position, count)

    def _drop_window(self) -> None:
        if self._window:
            self._window.close()
        self._window = None


def find_base(options: Options, wanted: BaseId) -> Base:
    """The base that a frame names, from among the old files and their contents."""
    if options.patch_from:
        return options.patch_from.find(wanted, _contents)
    from tdagzip.container.far.base import mismatch

    raise mismatch(wanted, None)


def newest_base(options: Options) -> Base | None:
    """The base for a new patch, which is the end of the chain of old files."""
    return options.patch_from.newest(_contents) if options.patch_from else None


def _contents(
    blocks: Iterable[Block], options: Options, find: Callable[[BaseId], Base]
) -> Iterator[bytes]:
    with closing(Decoding(options, Limits(options), find)) as decoding:
        for block in blocks:
            yield from decoding.start(block)
        yield from decoding.drain()
