"""Reads a compressed file as the text that it holds, where text is what a command expects."""

import io
from collections.abc import Iterable, Iterator
from importlib import import_module
from itertools import chain
from typing import TYPE_CHECKING

from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip.container.markers import MAGIC
from tdagzip.errors import TdagzipError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# The first bytes of each format, and the module whose `open` reads it.
_FORMATS = {MAGIC: "tdagzip", b"\x1f\x8b\x08": "gzip", b"\xfd7zXZ\x00": "lzma"}
_FORMATS |= {b"BZh%d1AY&SY" % level: "bz2" for level in range(1, 10)}


class UnpackingError(TdagzipError):
    """A file starts as a compressed one does, but cannot be decoded."""


def unpacked(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The chunks of a file or, if it is compressed, of what it holds."""
    chunks, start = iter(chunks), b""
    while len(start) < max(map(len, _FORMATS)) and (chunk := next(chunks, b"")):
        start += chunk
    chunks = chain([start] if start else [], chunks)
    module = next((name for magic, name in _FORMATS.items() if start.startswith(magic)), None)
    if module is None:
        yield from chunks
        return

    import lzma
    import zlib

    try:
        with import_module(module).open(io.BufferedReader(_Chunks(chunks))) as file:
            yield from iter(lambda: file.read(CHUNK_SIZE), b"")
    except (TdagzipError, EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise UnpackingError(f"cannot decompress it: {error}") from error


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        with memoryview(buffer) as target:
            count = min(len(target), len(self._rest))
            target[:count], self._rest = self._rest[:count], self._rest[count:]
        return count
