"""Decompression that goes on past damage, and saves every intact block."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from tdagzip._api.buffers import byte_view
from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip.errors import CorruptError, PriorError, TruncatedError, UnsupportedError
from tdagzip.format import foreign
from tdagzip.format.blocks import Block, decode_block
from tdagzip.format.ledger import Ledger
from tdagzip.format.markers import MAX_MARKER_LENGTH, BlockHeader
from tdagzip.format.nesting import Sieve
from tdagzip.format.scanner import Find, Scanner

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

    from tdagzip.methods.prior import PrimedModel


class Recovery:
    """Yields the blocks that pass their checksums, and tells `on_loss` of each fault in a line."""

    def __init__(self, options: Options, on_loss: Callable[[str], None]) -> None:
        self._scanner, self._sieve, self._ledger = Scanner(), Sieve(), Ledger(on_loss)
        self._limits = Limits(options)
        self._prior = options.settings.prior
        self._pipeline: Pipeline[bytes | str] = Pipeline(options)
        self._in_flight: deque[Find] = deque()
        self._first_bytes = b""
        self.progress = 0

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """Take more input, and yield the blocks that are ready."""
        view = byte_view(data)
        self._first_bytes += view[: MAX_MARKER_LENGTH - len(self._first_bytes)]
        with self._pipeline.in_use():
            self._scanner.feed(view)
            yield from self._decode(self._finds())
            yield from self._keep(self._pipeline.ready())

    def finish(self) -> Iterator[bytes]:
        """Yield the remaining blocks. Raises if the input held nothing of our format."""
        with self._pipeline.in_use():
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

    def _finds(self) -> Iterator[Find]:
        while find := self._scanner.next_find():
            yield from self._sieve.add(find)

    def _decode(self, finds: Iterable[Find]) -> Iterator[bytes]:
        for find in finds:
            job: Callable[[], bytes | str] = bytes  # Other markers only keep their place in line.
            size = memory = 0
            if isinstance(find.marker, BlockHeader):
                block = Block(find.marker, find.payload)
                self._limits.admit(block.header)
                size, memory = block.header.size, self._limits.memory_for(block)
                job = partial(_bytes_or_fault, block, self._prior)
            self._in_flight.append(find._replace(payload=b""))
            yield from self._keep(self._pipeline.run(job, size, partial(int, memory)))

    def _keep(self, results: Iterable[bytes | str]) -> Iterator[bytes]:
        for result in results:
            find = self._in_flight.popleft()
            self.progress = max(self.progress, find.end)
            if isinstance(result, str):
                self._ledger.enter(find, result)
            elif self._ledger.enter(find, None):
                yield result


def _bytes_or_fault(block: Block, prior: PrimedModel | None) -> bytes | str:
    if len(block.payload) < block.header.payload_size:
        return "the input ends inside their block"
    try:
        return decode_block(block, prior)
    except PriorError as error:
        return f"their block cannot be decoded: {error}"
    except CorruptError:
        return "their block is damaged"
    except UnsupportedError:
        return "their block needs a newer tdagzip"
