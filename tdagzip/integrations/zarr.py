"""A codec for Zarr's format 3, which finds it by entry point as "tdagzip"."""

import asyncio
from dataclasses import dataclass
from math import prod
from typing import Any, Self

from zarr.abc.buffer import Buffer
from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec

import tdagzip
from tdagzip._api.options import Options
from tdagzip.methods.choices import DEFAULT_LEVEL

__all__ = ["TdagzipCodec"]


@dataclass(frozen=True)
class TdagzipCodec(BytesBytesCodec):
    """Turns each chunk into one .tdz frame, at a `level` from 1 to 9."""

    is_fixed_size = False

    level: int = DEFAULT_LEVEL

    def __post_init__(self) -> None:
        # An array's metadata must get neither a bad level nor one of NumPy's integers.
        object.__setattr__(self, "level", Options(level=self.level).level)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "tdagzip", "configuration": {"level": self.level}}

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        array, dtype = chunk.as_numpy_array(), spec.dtype.to_native_dtype()
        # The type and shape are a hint, unless an earlier codec has changed the chunk's size.
        if dtype.kind in "iufc" and array.nbytes == prod(spec.shape) * dtype.itemsize:
            array = array.view(dtype).reshape(spec.shape)
        packed = await asyncio.to_thread(tdagzip.compress, array.data, level=self.level)
        return spec.prototype.buffer.from_bytes(packed)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data = await asyncio.to_thread(tdagzip.decompress, chunk.as_numpy_array().data)
        return spec.prototype.buffer.from_bytes(data)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the compressed size depends on the data")
