"""Reads a compressed file as the text that it holds, where text is what a command expects."""

from collections.abc import Iterable, Iterator
from itertools import chain

import tdagzip
from tdagzip._api.buffers import Converter, through
from tdagzip._api.unpacking import Unpacker
from tdagzip.container import foreign
from tdagzip.container.markers import MAGIC
from tdagzip.errors import TdagzipError


class UnpackingError(TdagzipError):
    """A file starts as a compressed one does, but cannot be decoded."""


def unpacked(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The chunks of a file or, if it is compressed, of what it holds."""
    chunks, start = iter(chunks), b""
    while len(start) < foreign.SIGNATURE_LENGTH and (chunk := next(chunks, b"")):
        start += chunk
    chunks = chain([start] if start else [], chunks)
    if start.startswith(MAGIC):
        converter: Converter = tdagzip.Decompressor(concatenated=True)
    elif foreign.convertible(start):
        converter = Unpacker()
    else:
        yield from chunks
        return
    try:
        yield from through(converter, chunks)
    except TdagzipError as error:
        raise UnpackingError(f"cannot decompress it: {error}") from error
