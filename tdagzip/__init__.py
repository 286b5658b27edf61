"""An adaptive compressor: it learns to predict its input, and stores only the surprises."""

from __future__ import annotations

import sys

from tdagzip.errors import (
    CorruptError,
    ExtractError,
    ForeignError,
    LimitError,
    PatchError,
    PriorError,
    RepairWarning,
    TdagzipError,
    TruncatedError,
    UnsupportedError,
)

# Importing the package stays cheap: `typing` is left out, and each function loads what it needs.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Unpack

    from _typeshed import ReadableBuffer

    from tdagzip._api.archives.archive import Archive
    from tdagzip._api.archives.creating import create_archive
    from tdagzip._api.compressor import Compressor
    from tdagzip._api.converting import convert
    from tdagzip._api.decompressor import Decompressor
    from tdagzip._api.file import TdagzipFile
    from tdagzip._api.keywords import CompressingKeywords, DecompressingKeywords
    from tdagzip._api.open import open
    from tdagzip._api.prior import Prior, train
    from tdagzip._api.recovery import recover
    from tdagzip._api.repairing import check, repair
    from tdagzip.models.alz import ActiveLeZi
    from tdagzip.models.definitions.predictor import Definitions
    from tdagzip.models.predictor.model import Predictor
    from tdagzip.models.tdag import TDAG

__version__ = "0.1.0"

__all__ = [
    "TDAG",
    "ActiveLeZi",
    "Archive",
    "Compressor",
    "CorruptError",
    "Decompressor",
    "Definitions",
    "ExtractError",
    "ForeignError",
    "LimitError",
    "PatchError",
    "Predictor",
    "Prior",
    "PriorError",
    "RepairWarning",
    "TdagzipError",
    "TdagzipFile",
    "TruncatedError",
    "UnsupportedError",
    "check",
    "compress",
    "convert",
    "create_archive",
    "decompress",
    "open",
    "recover",
    "repair",
    "train",
]


_LAZY = {
    "ActiveLeZi": "tdagzip.models.alz",
    "Archive": "tdagzip._api.archives.archive",
    "Compressor": "tdagzip._api.compressor",
    "Decompressor": "tdagzip._api.decompressor",
    "Definitions": "tdagzip.models.definitions.predictor",
    "Predictor": "tdagzip.models.predictor.model",
    "Prior": "tdagzip._api.prior",
    "TDAG": "tdagzip.models.tdag",
    "TdagzipFile": "tdagzip._api.file",
    "create_archive": "tdagzip._api.archives.creating",
    "check": "tdagzip._api.repairing",
    "convert": "tdagzip._api.converting",
    "open": "tdagzip._api.open",
    "recover": "tdagzip._api.recovery",
    "repair": "tdagzip._api.repairing",
    "train": "tdagzip._api.prior",
}

# A `Prior` that the first release pickled looks for its class under this name.
sys.modules["tdagzip._prior"] = sys.modules[__name__]

if not TYPE_CHECKING:  # A type checker that saw this would accept any name.

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def compress(data: ReadableBuffer, **keywords: Unpack[CompressingKeywords]) -> bytes:
    """Return `data` as one .tdz frame. The keywords, such as `level`, are `Compressor`'s.

    If `data` is an array of numbers, its type and shape guide the model. They are not stored.
    """
    from tdagzip._api.compressor import Compressor, compress_whole

    return compress_whole(Compressor(**keywords), data)


def decompress(data: ReadableBuffer, **keywords: Unpack[DecompressingKeywords]) -> bytes:
    """Return the original bytes of one or more .tdz frames. The keywords are `Decompressor`'s.

    Raises a `TdagzipError` unless all of `data` is whole, intact frames, within the limits.
    """
    from tdagzip._api import buffers
    from tdagzip._api.decompressor import Decompressor

    return buffers.convert(Decompressor(concatenated=True, **keywords), data)
