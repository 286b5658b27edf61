"""Makes a file under a temporary name, so that its own name never holds half of it."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tdagzip.cli.files.handles import FileError, OpenFile, Place, blaming, opened
from tdagzip.cli.signals import if_stopped

# The name owes nothing to the target's, which may already be as long as a name can be.
_PREFIX = ".tdagzip-"
_RANDOM_DIGITS = 16


def is_temporary(name: str) -> bool:
    """Whether a file's name is one that `replacing` gives."""
    digits = name[len(_PREFIX) :]
    is_random = len(digits) == _RANDOM_DIGITS and not digits.strip("0123456789abcdef")
    return name.startswith(_PREFIX) and is_random


@contextmanager
def replacing(
    place: Place, name: str, source: OpenFile, *, force: bool, durable: bool
) -> Iterator[OpenFile]:
    """Write a private file beside `place`, and move it there when it is complete."""
    with _in_open_folder(place, name) as final:
        folder = os.path.dirname(final.path)
        random = os.urandom(_RANDOM_DIGITS // 2).hex()
        temporary = final.renamed(os.path.join(folder, _PREFIX + random))

        def discard() -> None:
            with suppress(OSError):
                os.unlink(temporary.path, dir_fd=temporary.folder)

        with if_stopped(discard):
            try:
                with opened(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, name) as target:
                    yield target
                    _copy_attributes(source, target)
                    # After a power cut, whichever file has the name must be whole.
                    if durable or (force and final.status(follow=False)):
                        with blaming(name):
                            os.fsync(target.fd)
                with blaming(name):
                    _publish(temporary, final, name, force=force)
            finally:
                discard()
        if durable and os.name == "posix":
            _sync_folder(final.renamed(folder or os.curdir), name)
        target.place = place


@contextmanager
def _in_open_folder(place: Place, name: str) -> Iterator[Place]:
    """The same place, in a form that holds if its folder is moved or its path is near the limit."""
    folder, base = os.path.split(place.path)
    if not (folder and base and hasattr(os, "O_PATH")):
        yield place
        return
    with opened(place.renamed(folder), os.O_PATH, name) as handle:
        yield Place(base, handle.fd, os.path.dirname(place.name))


def _publish(temporary: Place, final: Place, name: str, *, force: bool) -> None:
    """Name the file. Without `force`, a name that was taken while we worked is left alone."""
    old, new, folder = temporary.path, final.path, final.folder
    if not force:
        try:
            os.link(old, new, src_dir_fd=folder, dst_dir_fd=folder)
            return
        except OSError:  # The name is taken, or this file system has no hard links.
            if final.status(follow=False):
                raise FileError(name, "already exists; use -f to replace it") from None
    os.replace(old, new, src_dir_fd=folder, dst_dir_fd=folder)


def _sync_folder(folder: Place, name: str) -> None:
    blamed = f"{name}: cannot sync its folder"
    with opened(folder, os.O_RDONLY, blamed) as handle, blaming(blamed):
        try:
            os.fsync(handle.fd)
        except OSError as error:
            if error.errno != errno.EINVAL:  # Some file systems have no such operation.
                raise


def _copy_attributes(source: OpenFile, target: OpenFile) -> None:
    """Give the output its source's owner, mode and times, as far as the file system allows."""
    if os.name != "posix":
        return
    if source.fd == 0 or source.size is None:
        umask = os.umask(0o077)
        os.umask(umask)
        with suppress(OSError):
            os.chmod(target.fd, 0o666 & ~umask)
        return
    status = source.status
    mode = status.st_mode & 0o777
    try:
        os.chown(target.fd, -1, status.st_gid)
    except OSError:  # Under another group, people change class. Nobody may gain by that.
        shared = mode >> 3 & mode & 0o007
        mode = mode & 0o700 | shared << 3 | shared
    with suppress(OSError):
        os.chmod(target.fd, mode)
    with suppress(OSError):
        os.utime(target.fd, ns=(status.st_atime_ns, status.st_mtime_ns))
    with suppress(OSError):  # Last, since only an owner may do the rest.
        os.chown(target.fd, status.st_uid, -1)
