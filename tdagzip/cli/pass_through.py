"""The converter for -dcf, which lets a script read files without knowing which are compressed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from tdagzip import Decompressor
from tdagzip.container.markers import MAGIC, STRIPE_SIGNATURE
from tdagzip.errors import LimitError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def _is_ours(start: bytes) -> bool:
    """A stripe that has lost its first sector is known by a later label, if one is in hand."""
    if start.startswith(MAGIC) or STRIPE_SIGNATURE not in start:
        return start.startswith(MAGIC)
    from tdagzip.container.parity.reading import labels_in

    return any(not position for _, position in labels_in(start))


class PassThrough:
    """Decompresses input that starts with the whole magic number, and copies any other."""

    def __init__(self, decompressor: Callable[[], Decompressor], max_output: int | None) -> None:
        self._new_decompressor, self._max_output = decompressor, max_output
        self._decompressor: Decompressor | None = None
        self._held = b""
        self._copied = 0

    @property
    def progress(self) -> int:
        """How many bytes of input have had their output handed over."""
        return self._decompressor.progress if self._decompressor else self._copied

    def feed(self, data: ReadableBuffer) -> Iterator[bytes]:
        """Take more input, and yield the output that is ready."""
        if self._decompressor:
            return self._decompressor.feed(data)
        self._held += data
        if not self._copied and _is_ours(self._held):
            self._decompressor = self._new_decompressor()
            return self._decompressor.feed(self._held)
        undecided = not self._copied and MAGIC.startswith(self._held)
        return iter(()) if undecided else self._copy()

    def finish(self) -> Iterator[bytes]:
        """End the input, and yield the rest of the output."""
        return self._decompressor.finish() if self._decompressor else self._copy()

    def _copy(self) -> Iterator[bytes]:
        data, self._held = self._held, b""
        self._copied += len(data)
        most = self._max_output
        if most is not None and self._copied > most:
            raise LimitError(f"the output would be more than {most:,} bytes", "max_output")
        yield data
