import gzip
import io
import lzma
import os

import pytest

import tdagzip


def test_a_path_gives_a_file_with_its_mode_and_times(tmp_path, prose):
    (source := tmp_path / "a.txz").write_bytes(lzma.compress(prose[:3000]))
    source.chmod(0o640)
    os.utime(source, (1e9, 1e9))
    target = tmp_path / "a.tar.tdz"
    assert tdagzip.convert(source, level=1) == str(target)
    assert (target.stat().st_mode, target.stat().st_mtime) == (source.stat().st_mode, 1e9)
    assert target.read_bytes() == tdagzip.compress(prose[:3000], level=1)
    with pytest.raises(FileExistsError):
        tdagzip.convert(source)


def test_file_objects_are_converted():
    assert tdagzip.convert(io.BytesIO(gzip.compress(b"text")), output := io.BytesIO()) is None
    assert tdagzip.decompress(output.getvalue()) == b"text"
    with pytest.raises(TypeError, match="needs a target"):
        tdagzip.convert(io.BytesIO())


def test_a_cut_source_leaves_no_file(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"text")[:-1])
    with pytest.raises(tdagzip.TruncatedError):
        tdagzip.convert(tmp_path / "a.gz")
    assert os.listdir(tmp_path) == ["a.gz"]
