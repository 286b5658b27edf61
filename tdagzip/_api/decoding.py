"""Decodes blocks in order, several at once, within the limits."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip.container.blocks import Block, decode_block
from tdagzip.container.markers import FAR

if TYPE_CHECKING:
    from tdagzip.container.far.reference import Opener
    from tdagzip.container.far.window import Window


class Decoding(Pipeline[bytes]):
    """A pipeline whose jobs are blocks to decode. It applies far copies as it hands them over."""

    def __init__(self, options: Options, limits: Limits) -> None:
        super().__init__(options)
        self._limits = limits
        self._prior, self._base = options.primed, options.patch_from
        self._started: deque[Block] = deque()  # With their payloads left out.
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
        if block.frame.base:
            from tdagzip.container.far.base import require

            require(block.frame.base, self._base)
        if header.offset == 0:
            self._opener = None
        if header.method != FAR:
            job = partial(decode_block, block, self._prior if header.prior else None)
            return self._run(block, job, memory)
        from tdagzip.container.far.blocks import opened_in_window

        if opened_in_window(block):
            return self._run_after_all(block, memory)
        return self._run(block, self._far_job(block), memory)

    def close(self) -> None:
        super().close()
        self._drop_window()

    def _run(self, block: Block, job: Callable[[], Any], memory: int) -> Iterator[bytes]:
        header = block.header
        if header.offset in (0, self._unbroken_to):
            self._unbroken_to = header.offset + header.size
        self._started.append(block._replace(payload=b""))
        return self.run(job, header.size, lambda: memory, len(block.payload))

    def _run_after_all(self, block: Block, memory: int) -> Iterator[bytes]:
        yield from self.drain()
        yield from self._run(block, self._far_job(block), memory)

    def _far_job(self, block: Block) -> Callable[[], Any]:
        from tdagzip.container.far.blocks import job_for
        from tdagzip.container.far.reference import Opener

        self._opener = self._opener or Opener()
        return job_for(block, self._base, self._opener, self._read)

    def _collect(self, result: Any) -> bytes:
        header, _, frame = self._started.popleft()
        if header.offset == 0:
            self._drop_window()
            if frame.window:
                from tdagzip.container.far.window import Window

                self._window = Window(frame.window, self._limits.window_room)
        data: bytes = result
        if header.method == FAR:
            from tdagzip.container.far.blocks import collect

            data = collect(header, result, self._read)
        if self._window:
            self._window.append(data)
        return data

    def _reserved(self) -> int:
        return self._window.held if self._window else 0

    def _read(self, position: int, count: int) -> bytes:
        source = self._base if position < 0 else self._window
        assert source is not None
        return source.read(position, count)

    def _drop_window(self) -> None:
        if self._window:
            self._window.close()
        self._window = None
