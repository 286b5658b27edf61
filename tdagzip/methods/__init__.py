"""Joins a model to a coder: a block's bytes to a payload and back, with no I/O."""

from dataclasses import dataclass

from tdagzip.errors import CorruptError, UnsupportedError
from tdagzip.methods import mix

STORED, MIX = 0, 1


@dataclass(frozen=True)
class Settings:
    """What to compress a block with."""

    level: int = 6

    @property
    def block_size(self) -> int:
        """The size of block that suits these settings."""
        return 16 << 20


def encode(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """Return a method's number and its payload, which is never longer than `data`."""
    payload = mix.encode(data, settings.level)
    return (STORED, data) if payload is None else (MIX, payload)


def decode(method: int, payload: bytes, size: int) -> bytes:
    """Return the `size` bytes that `payload` stands for."""
    if method == MIX:
        return mix.decode(payload, size)
    if method != STORED:
        raise UnsupportedError(f"unknown method {method}")
    if len(payload) != size:
        raise CorruptError("a stored block has the wrong length")
    return payload
