"""Tells a kind of data from its bytes."""

import re

TEXT, BINARY, X86 = KINDS = range(3)

_CONTROLS = bytes([*range(9), *range(14, 27), *range(28, 32)])
_NEAR_CALL = re.compile(
    rb"\xe8[^\x00\xff].(?:\x00\x00|\xff\xff|[\x01-\x0f]\x00|[\xf0-\xfe]\xff)", re.S
)
_SLICES, _SLICE_SIZE = 64, 1024


def sample_of(data: bytes) -> bytes:
    """Slices from all over `data`."""
    gap = max(_SLICE_SIZE, len(data) // _SLICES)
    return b"".join(data[start : start + _SLICE_SIZE] for start in range(0, len(data), gap))


def kind_of(data: bytes) -> int:
    """The kind that most of `data` belongs to."""
    sample = sample_of(data)
    if 50 * (len(sample) - len(sample.translate(None, _CONTROLS))) < len(sample):
        return TEXT
    return X86 if 500 * len(_NEAR_CALL.findall(sample)) > len(sample) else BINARY
