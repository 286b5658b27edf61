def forget(fd: int) -> None:
    """Have the next reads of a file come from the disk and not the cache, where that can be had."""
    if hasattr(os, "posix_fadvise"):
        os.fsync(fd)  # Only pages that have been written out are dropped.
        os.posix_fadvise(fd, 0, 0, os.POSIX_FADV_DONTNEED)
