"""The input that has not yet gone into a block."""

import io
from collections import deque
from collections.abc import Iterator


class Pending:
    """Gathers the input in steps of one size, so that nothing depends on how it arrives."""

    def __init__(self, step_size: int) -> None:
        self._step_size = step_size
        self._arriving = io.BytesIO()  # It gives its buffer away, which spares a copy.
        self.steps: deque[bytes] = deque()
        self.start = self.end = 0  # Of the steps, in the frame.

    def __len__(self) -> int:
        return self.end - self.start

    def feed(self, data: memoryview) -> Iterator[bytes]:
        """Add input, and yield each step that it completes."""
        while data:
            data = data[self._arriving.write(data[: self._step_size - self._arriving.tell()]) :]
            if self._arriving.tell() == self._step_size:
                yield self.end_step()

    def end_step(self) -> bytes:
        """Make a step of what has arrived, however little that is, and return it."""
        step, self._arriving = self._arriving.getvalue(), io.BytesIO()
        if step:
            self.steps.append(step)
            self.end += len(step)
        return step

    def take(self, size: int) -> list[bytes]:
        """Remove the first `size` bytes, and return them in pieces."""
        pieces = []
        self.start += size
        while size:
            piece = self.steps.popleft()
            if len(piece) > size:
                self.steps.appendleft(piece[size:])
            pieces.append(piece[:size])
            size -= len(pieces[-1])
        return pieces

    def put_back(self, data: bytes) -> None:
        """Return the end of what was last taken."""
        if data:
            self.steps.appendleft(data)
            self.start -= len(data)
