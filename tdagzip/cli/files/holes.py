"""Restores runs of zeros as holes, which take no room on the disk."""

import os

from tdagzip.cli.files.handles import OpenFile, blaming

_PAGE = 4096  # No smaller hole saves anything.
_ZEROS = bytes(_PAGE)


def _can_have_holes(file: OpenFile) -> bool:
    """Only past a regular file's end does a seek leave zeros, and only if it is not appended to."""
    if os.name != "posix" or file.size is None:
        return False

    import fcntl

    with blaming(file.name):
        appends = fcntl.fcntl(file.fd, fcntl.F_GETFL) & os.O_APPEND
        return not appends and os.lseek(file.fd, 0, os.SEEK_CUR) == os.fstat(file.fd).st_size


def write_with_holes(file: OpenFile, data: bytes) -> None:
    """Like `file.write`. The file has its full length afterwards, whatever happens next."""
    if (searched := data.find(_ZEROS)) < 0 or not _can_have_holes(file):
        return file.write(data)
    done, view = 0, memoryview(data)
    with blaming(file.name):
        offset = os.lseek(file.fd, 0, os.SEEK_CUR)
        while (found := data.find(_ZEROS, searched)) >= 0:
            start = end = found + -(offset + found) % _PAGE
            while data.startswith(_ZEROS, end):
                end += _PAGE
            if end > start:
                file.write(view[done:start])
                position = os.lseek(file.fd, end - start, os.SEEK_CUR)
                done = end
                if end == len(data) and os.fstat(file.fd).st_size < position:
                    os.ftruncate(file.fd, position)
            searched = end + 1
    return file.write(view[done:])
