"""An adaptive compressor: it learns to predict its input, and stores only the surprises."""

from __future__ import annotations

from tdagzip.errors import (
    CorruptError,
    ForeignError,
    TdagzipError,
    TruncatedError,
    UnsupportedError,
)

# Importing the package stays cheap: `typing` is left out, and each function loads what it needs.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

__version__ = "0.1.0"

__all__ = [
    "CorruptError",
    "ForeignError",
    "TdagzipError",
    "TruncatedError",
    "UnsupportedError",
    "compress",
    "decompress",
]


def compress(data: ReadableBuffer, *, level: int | None = None, threads: int = 0) -> bytes:
    """Return `data` as one .tdz frame.

    `level` runs from 1 (fastest) to 9 (smallest), and is 6 if not given. `threads` never changes
    the result; 0 means every core that the process may use.
    """
    from tdagzip._buffers import convert
    from tdagzip._compressor import Compressor
    from tdagzip._options import DEFAULT_LEVEL, Options

    options = Options(level=DEFAULT_LEVEL if level is None else level, threads=threads)
    return convert(Compressor(options), data)


def decompress(data: ReadableBuffer, *, threads: int = 0) -> bytes:
    """Return the original bytes of one or more .tdz frames.

    Raises a `TdagzipError` unless all of `data` is whole, intact frames.
    """
    from tdagzip._buffers import convert
    from tdagzip._decompressor import Decompressor
    from tdagzip._options import Options

    return convert(Decompressor(Options(threads=threads), concatenated=True), data)
