"""Gives an output its source's owner, rights and times. Nobody may gain access by that."""

import errno
import os
from contextlib import suppress

from tdagzip.cli.files.handles import OpenFile

_ACL = "system.posix_acl_access"
_PRIVATE = 0o700


def has_acl(file: OpenFile) -> bool:
    """Whether the mode's bits are not the whole truth about who may use the file."""
    return _acl_of(file) != b""


def restrict_as_new(target: OpenFile, mode: int) -> None:
    """For output with no source file. Any new file in its folder would get this `mode`."""
    umask = os.umask(0o077)
    os.umask(umask)
    with suppress(OSError):
        os.chmod(target.fd, mode & 0o666 & ~umask)


def copy(source: OpenFile, target: OpenFile) -> None:
    """As far as the file system allows. `target` is private so far."""
    status, acl = source.status, _acl_of(source)
    mode = status.st_mode & 0o777
    try:
        os.chown(target.fd, -1, status.st_gid)
    except OSError:  # Under another group, people change class.
        shared = mode >> 3 & mode & 0o007
        mode, acl = mode & _PRIVATE | shared << 3 | shared, None if acl != b"" else acl
    # With an ACL, the group's bits are only a bound on its entries, and some entries may deny.
    if acl is None or not _set_acl(target, acl):
        mode &= _PRIVATE
    with suppress(OSError):
        os.chmod(target.fd, mode)
    with suppress(OSError):
        os.utime(target.fd, ns=(status.st_atime_ns, status.st_mtime_ns))
    with suppress(OSError):  # Last, since only an owner may do the rest.
        os.chown(target.fd, status.st_uid, -1)


def _acl_of(file: OpenFile) -> bytes | None:
    """Empty if it has none, and None if that cannot be told."""
    try:
        return os.getxattr(file.fd, _ACL) if hasattr(os, "getxattr") else b""
    except OSError as error:
        return b"" if error.errno in (errno.ENODATA, errno.ENOTSUP) else None


def _set_acl(file: OpenFile, acl: bytes) -> bool:
    """An empty one removes what the file has inherited from its folder."""
    try:
        if acl:
            os.setxattr(file.fd, _ACL, acl)
        elif has_acl(file):
            os.removexattr(file.fd, _ACL)
    except OSError:
        return False
    return True
