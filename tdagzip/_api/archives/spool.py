"""Lets a reader go back in a pipe, as far as the bytes that it has brought are kept."""

import io
from typing import IO

from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip.container.far.window import scratch_errors, scratch_file
from tdagzip.container.parity import stripes
from tdagzip.errors import TdagzipError

# So much stays in memory. A reader of stripes with parity may look a whole one ahead, and go back.
_RECENT = 3 * stripes.LONGEST


class NotKeptError(TdagzipError):
    """A pipe's bytes are needed again, and are gone."""


class Spool(io.RawIOBase):
    """Keeps a pipe's latest bytes in memory, and its first `keep` in a temporary file."""

    def __init__(self, pipe: IO[bytes], keep: int) -> None:
        self._read_pipe, self.keep = getattr(pipe, "read1", pipe.read), keep
        self._file: IO[bytes] | None = None
        self._recent = bytearray()
        self._kept = self._recent_start = self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            while self._take_more():
                pass
            offset += self._recent_start + len(self._recent)
        self._position = offset + self._position * (whence == io.SEEK_CUR)
        return self._position

    def read(self, size: int = CHUNK_SIZE, /) -> bytes:
        while self._position >= self._recent_start + len(self._recent) and self._take_more():
            pass
        if (first := self._position - self._recent_start) >= 0:
            data = bytes(self._recent[first : first + size])
        elif self._file and self._position < self._kept:
            with scratch_errors():
                self._file.seek(self._position)
                data = self._file.read(size)
        else:
            raise NotKeptError("this needs bytes that the pipe has already passed; name a file")
        self._position += len(data)
        return data

    def close(self) -> None:
        if self._file:
            self._file.close()
        super().close()

    def _take_more(self) -> bool:
        while (extra := len(self._recent) - _RECENT) > 0:
            if self._kept == self._recent_start < self.keep:
                self._file = self._file or scratch_file()
                with scratch_errors():
                    self._file.seek(self._kept)
                    extra = self._file.write(self._recent[:extra])
                self._kept += extra
            del self._recent[:extra]
            self._recent_start += extra
        if (data := self._read_pipe(CHUNK_SIZE)) is None:
            raise BlockingIOError("the compressed file is non-blocking, and has no data now")
        self._recent += data
        return bool(data)
