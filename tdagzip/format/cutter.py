"""Cuts a stream into blocks, at places that depend only on its length and the block size."""

import io
from collections.abc import Iterator

# Halving a remainder under this fraction of a block would cost ratio, and save next to no time.
TINY_FRACTION = 16


class Cutter:
    """Gives out blocks in pairs of equal size, so that two threads finish together.

    Only an input that fits one block, or a tiny remainder, goes out alone.
    """

    def __init__(self, block_size: int) -> None:
        self._block_size = block_size
        self._whole_limit = block_size  # The longest remainder that is not halved.
        # BytesIO grows in place and gives its buffer away, so that each byte is copied once.
        self._first = io.BytesIO()
        self._second = io.BytesIO()

    def feed(self, data: memoryview) -> Iterator[bytes]:
        """Take more of the stream, and yield the blocks that it completes."""
        while data:
            for part in (self._first, self._second):
                room = self._block_size - part.tell()
                data = data[part.write(data[:room]) :]
            if self._second.tell() == self._block_size:
                self._whole_limit = self._block_size // TINY_FRACTION
                yield from self._release()

    def finish(self) -> Iterator[bytes]:
        """Yield all that is held."""
        length = self._first.tell() + self._second.tell()
        if length > self._whole_limit:
            half = (length + 1) // 2
            with self._first.getbuffer() as first:
                self._second = io.BytesIO(b"".join([first[half:], self._second.getvalue()]))
            self._first.truncate(half)
        yield from self._release()

    def _release(self) -> Iterator[bytes]:
        for _ in range(2):
            block = self._first.getvalue()
            self._first, self._second = self._second, io.BytesIO()
            if block:
                yield block
