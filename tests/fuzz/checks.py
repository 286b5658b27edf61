"""What the targets share: running on several kernels, and holding a decoder to its bounds."""

import time
import zlib

import sanitized

from tdagzip import TdagzipError, _native

C_KERNELS = [name for name in _native.kernels() if name != "python"]
assert C_KERNELS

LARGEST_IN_PYTHON = 4000

# What a decoder may allocate: twice its estimate, as arrays grow by doubling, and its fixed tables.
GROWTH, FIXED_BYTES = 2, 6 << 20
# Its CPU time. This leaves room for the portable kernel with 23 contexts, under the sanitizers.
FIXED_SECONDS, SECONDS_A_BYTE = 1, 0.001


def outcome(path, function, *arguments):
    """The function's result, or None if it refuses. Any other exception is a finding."""
    with sanitized.kernel(path):
        try:
            return function(*arguments)
        except TdagzipError:
            return None


def paths_for(data, size, *, mix):
    """The fastest path, and the others for a sample of inputs that is thinner the slower they are.

    Only `mix` has more than one kernel in C.
    """
    lot = zlib.crc32(data)
    paths = C_KERNELS if mix and lot % (4 + size // 500) == 0 else C_KERNELS[:1]
    in_python = size <= LARGEST_IN_PYTHON and lot % (40 + size // 2) == 0
    return [*paths, "python"] if in_python else paths


def agreed(paths, function, *arguments):
    """The outcome, which must be the same on every path."""
    first, *others = (outcome(path, function, *arguments) for path in paths)
    assert all(other == first for other in others), f"these disagree: {paths}"
    return first


def within_bounds(estimate, size, function, *arguments):
    """Call a decoder that claims to need `estimate` bytes of memory, to make `size` bytes."""
    start = time.thread_time()
    sanitized.reset_peak()
    try:
        return function(*arguments)
    finally:
        peak, seconds = sanitized.peak_bytes(), time.thread_time() - start
        if _native.in_use():
            assert peak <= GROWTH * estimate + FIXED_BYTES, f"took {peak} bytes, not {estimate}"
            assert seconds <= FIXED_SECONDS + SECONDS_A_BYTE * size, f"took {seconds} s"
