"""Chooses between the Python definitions and their C twins.

Callers ask `in_use()`, and only then touch `core`.
"""

import os
import warnings
from _thread import allocate_lock

from tdagzip.errors import TdagzipError

try:
    import tdagzip._native._core as core
except ImportError as error:
    _KERNELS = ["python"]
    if isinstance(error, ModuleNotFoundError):
        _FAULT = "is missing"
        _CURE = "install a C compiler and Python's headers, then install tdagzip again"
    else:
        _FAULT, _CURE = "cannot be loaded", f"the cause is: {error}"
else:
    _KERNELS = [*core.kernels(), "python"]

__all__ = ["core", "in_use", "kernel", "kernels"]

VARIABLE = "TDAGZIP_KERNEL"
_warned = allocate_lock()


def kernels() -> list[str]:
    """The kernels that can run here, fastest first."""
    return list(_KERNELS)


def kernel() -> str:
    """The kernel in use: "avx2", "neon", "portable" or "python"."""
    if forced := os.environ.get(VARIABLE):
        if forced not in _KERNELS:
            choices = ", ".join(_KERNELS)
            raise TdagzipError(f"{VARIABLE} is {forced!r}, but only these can run here: {choices}")
        return forced
    if _KERNELS == ["python"] and _warned.acquire(blocking=False):
        warnings.warn(
            f"the C extension {_FAULT}, so tdagzip will be very slow (a few KB a second); {_CURE}",
            RuntimeWarning,
            stacklevel=2,
        )
    return _KERNELS[0]


def in_use() -> bool:
    """Whether the C twins do the work."""
    return kernel() != "python"
