"""A codec for numcodecs and for Zarr's format 2, which find it by entry point as "tdagzip"."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ndarray_copy

import tdagzip
from tdagzip._api.options import Options
from tdagzip.methods.choices import DEFAULT_LEVEL

__all__ = ["Tdagzip"]


class Tdagzip(Codec):  # type: ignore[misc]  # numcodecs declares no types.
    """Turns a buffer into one .tdz frame, at a `level` from 1 to 9."""

    codec_id = "tdagzip"

    def __init__(self, level: int = DEFAULT_LEVEL) -> None:
        self.level = Options(level=level).level

    def encode(self, buf: Any) -> bytes:
        """Compress the bytes of `buf`, in the order that they have in memory."""
        array = ensure_contiguous_ndarray(buf, flatten=False)  # Its type and shape are a hint.
        return tdagzip.compress(array if array.flags.c_contiguous else array.T, level=self.level)

    def decode(self, buf: Any, out: Any = None) -> Any:
        """Return the original bytes, or put them in `out`, which must be of just their size."""
        return ndarray_copy(tdagzip.decompress(ensure_contiguous_ndarray(buf)), out)
