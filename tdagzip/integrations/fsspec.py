"""The compression "tdagzip" for fsspec, and through it for pandas and Dask.

fsspec has entry points for file systems only, so a program must call `register`.
"""

from collections.abc import Callable

from fsspec.compression import register_compression

import tdagzip

__all__ = ["register"]


class _Name(str):
    """The compression's name, which registers it in any process that unpickles it.

    fsspec keeps the name that it infers in each `OpenFile`, and Dask pickles those for its workers.
    """

    def __reduce__(self) -> tuple[Callable[[], str], tuple[()]]:
        return _registered_name, ()


_NAME = _Name("tdagzip")


def register() -> None:
    """Have `compression="infer"` recognize .tdz. Calling this again does no harm."""
    register_compression(_NAME, tdagzip.TdagzipFile, "tdz", force=True)


def _registered_name() -> str:
    register()
    return _NAME
