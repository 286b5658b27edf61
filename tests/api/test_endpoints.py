import errno
import os

import pytest

from tdagzip._api import endpoints


def test_a_new_file_is_on_the_disk_before_it_has_its_name(tmp_path, monkeypatch):
    path, seen = tmp_path / "new", []
    monkeypatch.setattr(
        endpoints, "sync", lambda fd: seen.append((os.fstat(fd).st_size, path.exists()))
    )
    with endpoints.writing(path) as file:
        file.write(b"data")
    assert (seen, path.read_bytes()) == ([(4, False)], b"data")


def test_a_file_that_cannot_be_synced_is_not_left(tmp_path, monkeypatch):
    def fail(_fd):
        raise OSError(errno.EIO, "the disk failed")

    monkeypatch.setattr(endpoints, "sync", fail)
    with pytest.raises(OSError, match="the disk failed"), endpoints.writing(tmp_path / "new") as f:
        f.write(b"data")
    assert list(tmp_path.iterdir()) == []
