"""Makes a file under a temporary name, so that its own name never holds half of it."""

import errno
import operator
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import starmap, zip_longest

from tdagzip._disk import NO_FOLLOW, sync
from tdagzip.cli.files import attributes
from tdagzip.cli.files.handles import NO_WAIT, FileError, OpenFile, Place, blaming, opened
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

        target: OpenFile | None = None
        create = partial(opened, temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL, name)
        has_source = source.fd != 0 and source.size is not None

        def discard() -> None:
            with suppress(FileError):
                if target and os.name == "nt":
                    target.close()
            with suppress(OSError):
                os.unlink(temporary.path, dir_fd=temporary.folder)

        with if_stopped(discard):
            try:
                if not has_source:  # The folder's default ACL may give less than the umask does.
                    with create(0o666) as target:
                        usual_mode = target.status.st_mode
                    discard()
                with create() as target:
                    yield target
                    if os.name == "posix" and has_source:
                        attributes.copy(source, target)
                    elif os.name == "posix":
                        attributes.restrict_as_new(target, usual_mode)
                    # After a power cut, whichever file has the name must be whole.
                    if durable or (force and final.status(follow=False)):
                        with blaming(name):
                            sync(target.fd)
                if os.name == "nt" and has_source:
                    with suppress(OSError):
                        times = source.status.st_atime_ns, source.status.st_mtime_ns
                        os.utime(temporary.path, ns=times)
                with blaming(name):
                    _publish(temporary, final, name, force=force)
                if durable:
                    _follow_renumbering(target, temporary, final)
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


def _follow_renumbering(target: OpenFile, temporary: Place, final: Place) -> None:
    """On sshfs, each name of a file has its own inode number, so only the bytes can identify it.

    If they differ or cannot be read, `final` does not hold `target`, and --rm keeps the source.
    """
    with suppress(FileError):
        if not final.holds(target):
            flags = os.O_RDONLY | NO_FOLLOW | NO_WAIT
            with (
                opened(temporary, flags, target.name) as ours,
                opened(final, flags, target.name) as named,
            ):
                chunks = zip_longest(iter(ours.read, b""), iter(named.read, b""))
                if named.size is not None and all(starmap(operator.eq, chunks)):
                    target.status = named.status


def _sync_folder(folder: Place, name: str) -> None:
    blamed = f"{name}: cannot sync its folder"
    with opened(folder, os.O_RDONLY, blamed) as handle, blaming(blamed):
        try:
            sync(handle.fd)
        except OSError as error:
            if error.errno != errno.EINVAL:  # Some file systems have no such operation.
                raise
