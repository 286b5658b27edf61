"""An output never lets anyone in whom its source kept out."""

import os
import stat
import struct
from pathlib import Path

import pytest

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"


def set_acl(path, name, *, user, group, mask, other):
    """The owner may read and write, and user 4321 has the rights `user`."""
    nobody = 2**32 - 1
    entries = (1, 6, nobody), (2, user, 4321), (4, group, nobody), (16, mask, nobody)
    rows = (struct.pack("<HHI", *entry) for entry in (*entries, (32, other, nobody)))
    try:
        os.setxattr(path, name, struct.pack("<I", 2) + b"".join(rows))
    except (OSError, AttributeError):
        pytest.skip("this file system has no ACLs")


def mode_of(path):
    return stat.S_IMODE(os.stat(path).st_mode)


@pytest.mark.parametrize("rights", [(6, 0, 6, 0), (0, 4, 4, 4)], ids=["grants", "denies"])
def test_an_acl_is_copied(run, book, rights):
    set_acl(book, ACCESS, **dict(zip(("user", "group", "mask", "other"), rights, strict=True)))
    run("book.txt")
    assert os.getxattr("book.txt.tdz", ACCESS) == os.getxattr(book, ACCESS)


@pytest.mark.parametrize("call", ["fsetxattr", "fgetxattr", "fchown"])
def test_an_acl_that_cannot_be_copied_leaves_the_output_private(run, strace, book, call):
    set_acl(book, ACCESS, user=6, group=0, mask=6, other=4)
    run("book.txt", under=strace(f"inject={call}:error=EPERM"))
    assert mode_of("book.txt.tdz") == 0o600


def test_the_folder_s_default_acl_adds_nobody(run, book):
    book.chmod(0o640)
    set_acl(".", DEFAULT, user=6, group=4, mask=6, other=0)
    run("book.txt")
    assert (mode_of("book.txt.tdz"), ACCESS in os.listxattr("book.txt.tdz")) == (0o640, False)


def test_output_from_a_pipe_is_no_more_open_than_the_folder_s_default(run):
    set_acl(".", DEFAULT, user=0, group=0, mask=0, other=0)
    run("-o", "out", data=b"secret", umask=0o022)
    assert (os.listdir(), mode_of("out")) == (["out"], 0o600)


def test_a_prior_is_private_if_a_sample_has_an_acl(run, book):
    set_acl(book, ACCESS, user=0, group=4, mask=4, other=4)
    run("train", "book.txt", "-o", "prior", umask=0o022)
    assert mode_of(Path("prior")) == 0o600
