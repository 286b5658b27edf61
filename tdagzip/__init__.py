"""An adaptive compressor: it learns to predict its input, and stores only the surprises."""

from __future__ import annotations

from tdagzip.errors import (
    CorruptError,
    ForeignError,
    LimitError,
    TdagzipError,
    TruncatedError,
    UnsupportedError,
)

# Importing the package stays cheap: `typing` is left out, and each function loads what it needs.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from _typeshed import ReadableBuffer

    from tdagzip.models.alz import ActiveLeZi
    from tdagzip.models.definitions.predictor import Definitions
    from tdagzip.models.tdag import TDAG

__version__ = "0.1.0"

__all__ = [
    "TDAG",
    "ActiveLeZi",
    "CorruptError",
    "Definitions",
    "ForeignError",
    "LimitError",
    "TdagzipError",
    "TruncatedError",
    "UnsupportedError",
    "compress",
    "decompress",
]


_LAZY = {
    "ActiveLeZi": "tdagzip.models.alz",
    "Definitions": "tdagzip.models.definitions.predictor",
    "TDAG": "tdagzip.models.tdag",
}

if not TYPE_CHECKING:  # A type checker that saw this would accept any name.

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def compress(
    data: ReadableBuffer,
    *,
    level: int | None = None,
    model: str = "mix",
    coder: str | None = None,
    parameters: Mapping[str, int | float | str] | None = None,
    block_size: int | None = None,
    threads: int = 0,
) -> bytes:
    """Return `data` as one .tdz frame.

    `level` runs from 1 (fastest) to 9 (smallest), and is 6 if not given. It applies to the
    default `model`. The others are "tdag", "alz" and "definitions", which take a `coder` ("huffman"
    or "arithmetic") and `parameters`. `threads` never changes the result;
    0 means every core that the process may use.
    """
    from tdagzip._buffers import convert
    from tdagzip._compressor import Compressor
    from tdagzip._options import DEFAULT_LEVEL, Options

    options = Options(
        level=DEFAULT_LEVEL if level is None else level,
        model=model,
        coder=coder,
        parameters=parameters or {},
        block_size=block_size,
        threads=threads,
    )
    return convert(Compressor(options), data)


def decompress(
    data: ReadableBuffer,
    *,
    threads: int = 0,
    memory_limit: int | None = None,
    max_output: int | None = None,
) -> bytes:
    """Return the original bytes of one or more .tdz frames.

    Raises a `TdagzipError` unless all of `data` is whole, intact frames, within the limits:
    `memory_limit` bytes for decoding (2 GiB if not given), and `max_output` bytes of result.
    """
    from tdagzip._buffers import convert
    from tdagzip._decompressor import Decompressor
    from tdagzip._options import Options

    options = Options(threads=threads, memory_limit=memory_limit, max_output=max_output)
    return convert(Decompressor(options, concatenated=True), data)
