"""Makes what was written survive a power cut."""

import errno
import os
import sys

# What a file system that has no full sync, such as a network's, answers to one.
_REFUSALS = {errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY, errno.ENOSYS}


def sync(fd: int) -> None:
    """Return once an open file or folder is on the disk.

    On macOS, `fsync` only hands the bytes to the drive, which may keep them in its cache.
    """
    if sys.platform == "darwin":
        import fcntl

        try:
            fcntl.fcntl(fd, fcntl.F_FULLFSYNC)
            return
        except OSError as error:
            if error.errno not in _REFUSALS:  # A second try could hide that bytes were lost.
                raise
    os.fsync(fd)


def forget(fd: int) -> None:
    """Have the next reads of a file come from the disk and not the cache, where that can be had."""
    if hasattr(os, "posix_fadvise"):
        os.fsync(fd)  # Only pages that have been written out are dropped.
        os.posix_fadvise(fd, 0, 0, os.POSIX_FADV_DONTNEED)
