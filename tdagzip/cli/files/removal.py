"""Removes a source for --rm, but only if its output can stand in for it."""

import os
import stat
import zlib

from tdagzip.cli.files.handles import FileError, OpenFile, Place, blaming
from tdagzip.cli.messages import warn


def remove_source(
    place: Place, source: OpenFile, checksum: int, target: OpenFile, *, force: bool
) -> None:
    """Remove `source`, whose bytes had this CRC-32 as they went into `target`."""
    if place.is_standard:
        return
    if target.place is None:
        warn(f"{place.name}: kept, because the output is not a file of its own")
    elif reason := _reason_to_keep(place, source, checksum, force=force):
        raise FileError(place.name, f"kept, because {reason}")
    elif not target.place.holds(target):
        raise FileError(place.name, f"kept, because {target.name} has been moved or replaced")
    else:
        source.close()
        with blaming(f"{place.name}: cannot remove it"):
            os.unlink(place.path, dir_fd=place.folder)


def _reason_to_keep(place: Place, source: OpenFile, checksum: int, *, force: bool) -> str | None:
    if source.size is None:
        return "it is not a regular file"
    # Times can be coarse or put back, and a write through a memory map may not touch them. Reading
    # the file again costs little beside the model. It is the slowest check, so it comes first.
    same_bytes = _checksum(source) == checksum
    now = place.status(follow=False)
    if now and stat.S_ISLNK(now.st_mode):
        return "it is a symbolic link"
    if not (now and os.path.samestat(now, source.status)):
        return "it was moved or replaced while it was read"
    if not same_bytes or source.has_changed():
        return "it changed while it was read"
    if now.st_nlink > 1 and not force:
        return "it has other hard links; use -f to remove this one"
    return None


def _checksum(source: OpenFile) -> int:
    with blaming(source.name):
        os.lseek(source.fd, 0, os.SEEK_SET)
    checksum = 0
    for chunk in iter(source.read, b""):
        checksum = zlib.crc32(chunk, checksum)
    return checksum
