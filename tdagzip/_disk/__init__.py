"""Where systems differ about files: what is a link, and what survives a power cut."""

import errno
import os
import stat
import sys

NO_FOLLOW = getattr(os, "O_NOFOLLOW", 0)  # Not every system has it.
_JUNCTION = 0xA0000003
# What a file system that has no full sync, such as a network's, answers to one.
_REFUSALS = {errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY, errno.ENOSYS}


def is_link(status: os.stat_result) -> bool:
    """Whether it is a symbolic link, or one of Windows' junctions, which pass for folders."""
    return stat.S_ISLNK(status.st_mode) or getattr(status, "st_reparse_tag", 0) == _JUNCTION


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
