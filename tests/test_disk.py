import errno
import os
import sys
from types import SimpleNamespace

import pytest

from tdagzip import _disk


@pytest.fixture
def on_macos(monkeypatch):
    """Sync as macOS would, with a full sync that fails as given, and return the calls made."""

    def sync(failure=None):
        calls = []

        def fcntl(fd, command):
            calls.append((command, fd))
            if failure:
                raise OSError(failure, os.strerror(failure))

        monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC="full"))
        monkeypatch.setattr(_disk, "sys", SimpleNamespace(platform="darwin"))
        monkeypatch.setattr(os, "fsync", lambda fd: calls.append(("plain", fd)))
        _disk.sync(7)
        return calls

    return sync


def test_macos_empties_the_drives_cache(on_macos):
    assert on_macos() == [("full", 7)]


@pytest.mark.parametrize("refusal", [errno.ENOTSUP, errno.EINVAL, errno.ENOTTY])
def test_a_file_system_with_no_full_sync_gets_a_plain_one(on_macos, refusal):
    assert on_macos(refusal) == [("full", 7), ("plain", 7)]


def test_a_failed_full_sync_is_not_hidden(on_macos):
    with pytest.raises(OSError, match=os.strerror(errno.EIO)):
        on_macos(errno.EIO)
