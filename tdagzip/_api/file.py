"""Compressed files, used as `lzma.open` and `lzma.LZMAFile` are."""

from __future__ import annotations

import atexit
import io
import os
import stat
import sys
from _thread import RLock
from contextlib import ExitStack, suppress
from typing import IO, TYPE_CHECKING, Any
from weakref import WeakSet

from tdagzip._api.buffers import CHUNK_SIZE, as_bytes, size_of
from tdagzip._api.decoding import newest_base
from tdagzip._api.options import Options
from tdagzip._api.reader import RawReader, position_if_seekable

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Unpack

    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer

    from tdagzip._api.compressor import Compressor
    from tdagzip._api.keywords import FileKeywords

_MODES = ("r", "rb", "w", "wb", "x", "xb", "a", "ab")

_writers: WeakSet[TdagzipFile] = WeakSet()


@atexit.register
def _before_exit() -> None:
    """Compress what open files hold. Python closes them only once it can import no model.

    They stay open, as a later exit handler may still write.
    """
    with ExitStack() as each:  # One file's failure does not stop the others.
        for file in list(_writers):
            each.callback(file._release)


def _unreadable_copy(fd: int) -> io.FileIO:
    """The same file, open only to be described. Linux alone can do that."""
    if hasattr(os, "O_PATH") and stat.S_ISREG(os.fstat(fd).st_mode):
        with suppress(OSError):
            return io.FileIO(os.open(f"/proc/self/fd/{fd}", os.O_PATH))
    raise io.UnsupportedOperation("the descriptor would give compressed bytes; use read()")


class TdagzipFile(io.BufferedIOBase):
    """A binary file that compresses what is written, or decompresses what is read.

    `filename` is a path, or a binary file object, which is left open. `mode` is "r", "w", "x" or
    "a", which adds a frame. It takes the keywords of `Compressor` and of `Decompressor`, and
    ignores those of the other direction.
    """

    def __init__(
        self,
        filename: StrOrBytesPath | IO[bytes] | io.IOBase,
        mode: str = "r",
        **keywords: Unpack[FileKeywords],
    ) -> None:
        self._file: Any = None
        self._reader: io.BufferedReader[Any] | None = None
        self._compressor: Compressor | None = None
        self._lock = RLock()
        self._unreadable: io.FileIO | None = None  # What a reader's `fileno` gives.
        self._lent_at: tuple[int, int] | None = None  # A writer's `_extent`, after `fileno`.
        if mode not in _MODES:
            raise ValueError(f"mode must be one of {', '.join(_MODES)}, not {mode!r}")
        reading = mode.startswith("r")
        options = Options.of(**keywords)  # Checked before "w" empties the file.
        if not reading:
            newest_base(options)  # Likewise.
        self._owns_file = isinstance(filename, str | bytes | os.PathLike)
        if isinstance(filename, str | bytes | os.PathLike):
            if mode[0] in "wa" and options.patch_from and options.patch_from.is_at(filename):
                raise ValueError("the file to be written is also patch_from")
            self._file = open(filename, mode[0] + "b")  # noqa: SIM115
        elif isinstance(filename, io.TextIOBase):
            raise TypeError("the file object must be in binary mode")
        elif hasattr(filename, "read" if reading else "write"):
            self._file = filename
        else:
            raise TypeError(f"filename must be a path or a file object, not {filename!r}")

        if reading:
            self._reader = io.BufferedReader(
                RawReader(self._file, options, is_ours=self._owns_file)
            )
        else:
            from tdagzip._api.compressor import Compressor  # Reading loads no encoder.

            self._compressor = Compressor(**options.for_compressing())
        self._held = bytearray()  # Short writes are gathered, as each call has a cost.
        self._written = 0
        if not reading:
            _writers.add(self)

    def close(self) -> None:
        """End the frame, and close the file if it was opened by name."""
        with self._lock:
            if self._file is None:
                return
            try:
                if self._reader is not None:
                    self._reader.close()
                elif self._compressor is not None:
                    self._pass_on()
                    self._put(self._compressor.finish())
                    self.flush()
            finally:
                file, self._file, self._compressor = self._file, None, None
                if self._unreadable is not None:
                    self._unreadable.close()
                if self._owns_file:
                    file.close()

    @property
    def closed(self) -> bool:
        return self._file is None

    @property
    def name(self) -> Any:
        """The compressed file's name, if it has one."""
        return self._open_file().name

    @property
    def mode(self) -> str:
        return "wb" if self._reader is None else "rb"

    def fileno(self) -> int:
        """The compressed file's descriptor, for `os.fstat` and, when writing, `os.fsync`.

        Data that went through it would miss the model, so that is an error. Where it could not be
        made one, there is no descriptor.
        """
        # Pillow takes any descriptor for the data's, and uses `read` and `write` if there is none.
        if sys._getframe().f_back and sys._getframe(1).f_globals.get("__package__") == "PIL":
            raise io.UnsupportedOperation("the descriptor is of the compressed bytes")
        with self._lock:
            fd = int(self._open_file().fileno())
            if self._reader is not None:
                if self._unreadable is None:
                    self._unreadable = _unreadable_copy(fd)
                return self._unreadable.fileno()
            if self._lent_at is None:
                self._lent_at = self._extent()
            return fd

    def _extent(self) -> tuple[int, int]:
        """The descriptor's offset and the file's size, once all our output has reached it."""
        fd = self._file.fileno()
        if not stat.S_ISREG(os.fstat(fd).st_mode):
            raise io.UnsupportedOperation("a compressed stream has no descriptor to lend")
        self.flush()
        return os.lseek(fd, 0, os.SEEK_CUR), os.fstat(fd).st_size

    def readable(self) -> bool:
        self._open_file()
        return self._reader is not None

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readinto(self, buffer: WriteableBuffer) -> int:
        return self._reading().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = -1) -> bytes:
        """Some of the next bytes, without moving on. Empty only at the end."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Move among the original bytes, but not past their ends. It decodes nothing."""
        if self.writable():
            raise io.UnsupportedOperation("a compressed file cannot seek while it is written")
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: ReadableBuffer) -> int:
        size = size_of(data)
        with self._lock:
            compressor = self._writing()
            if len(self._held) + size < CHUNK_SIZE:
                self._held += as_bytes(data)
            else:
                self._pass_on()
                self._put(compressor.feed(data))
            self._written += size
        return size

    def flush(self) -> None:
        """Flush the compressed file. As with `lzma`, the unfinished block is still held."""
        if self.writable() and hasattr(self._file, "flush"):
            self._file.flush()

    def end_block(self) -> None:
        """Write and flush all that is held, so that a reader gets it. Short blocks cost size."""
        with self._lock:
            self._pass_on()
            self._put([self._writing().end_block()])
            self.flush()

    def _release(self) -> None:
        if self._lock.acquire(timeout=1):  # A daemon thread may be stuck in a write.
            try:
                if self._compressor is not None:
                    self.end_block()
            finally:
                self._lock.release()

    def _follows_data(self) -> bool:
        """Whether the compressed file is known to be past its start."""
        return bool(position_if_seekable(self._file))

    def _pass_on(self) -> None:
        held, self._held = self._held, bytearray()
        self._put(self._writing().feed(held))

    def _put(self, pieces: Iterable[bytes]) -> None:
        try:
            if self._lent_at is not None and self._extent() != self._lent_at:
                raise OSError("data went to fileno(), past the compressor, and broke the file")
            for piece in pieces:
                # A raw file may take only a part. Many file-like objects return nothing.
                while piece and (count := self._file.write(piece)) is not None:
                    piece = piece[count:]
                if piece and isinstance(self._file, io.RawIOBase):
                    raise BlockingIOError("the compressed file is non-blocking, and is full")
            if self._lent_at is not None:
                self._lent_at = self._extent()
        except BaseException:
            self._compressor = None  # An end mark would pass the frame off as whole.
            raise

    def _open_file(self) -> Any:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _reading(self) -> io.BufferedReader[Any]:
        if self._reader is None:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def _writing(self) -> Compressor:
        if self._compressor is None:
            if self.readable():
                raise io.UnsupportedOperation("the file is not open for writing")
            raise ValueError("an earlier write has failed")
        return self._compressor
