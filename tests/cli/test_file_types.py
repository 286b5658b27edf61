import io
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

import tdagzip

SHARE = Path(__file__).parents[2] / "share"


@pytest.fixture(autouse=True)
def _samples(_in_empty_folder):
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w") as archive:
        archive.addfile(tarfile.TarInfo("name"))
    Path("plain").write_bytes(tdagzip.compress(b"text"))
    Path("tar").write_bytes(tdagzip.compress(tar.getvalue()))
    Path("patch").write_bytes(tdagzip.compress(tar.getvalue()[1:], patch_from=tar.getvalue()))
    Path("parity").write_bytes(tdagzip.compress(b"text", parity=2))
    for name, data in ("linked", bytes(9000)), ("linked-tar", tar.getvalue()):
        Path(name).write_bytes(tdagzip.compress(data, level=1, block_size=4096, rsyncable=True))
    Path("newer").write_bytes(b"\x89TDZ\x90\x6f" + bytes(99))


def output_of(*command, **given):
    done = subprocess.run(command, capture_output=True, text=True, check=True, **given)
    return done.stdout


def test_file_names_each_version(needs):
    needs("file")
    file = ["file", "-b", "-m", SHARE / "tdagzip.magic"]
    names = ["plain", "tar", "patch", "parity", "newer", "linked", "linked-tar"]
    details = ["", ", tar archive with an index", ", patch", ", with parity", ", version 9"]
    details += [", rsyncable", ", tar archive with an index, rsyncable"]
    assert output_of(*file, *names).splitlines() == [f"tdagzip compressed data{x}" for x in details]
    assert set(output_of(*file, "--mime-type", *names).split()) == {"application/x-tdagzip"}


def test_the_mime_database_knows_names_and_contents(needs):
    needs("update-mime-database")
    needs("gio")
    os.makedirs("mime/packages")
    shutil.copy(SHARE / "tdagzip.xml", "mime/packages")
    env = os.environ | {"XDG_DATA_HOME": os.getcwd()}
    output_of("update-mime-database", "mime", env=env)
    shutil.copy("parity", "a.tar.tdz")
    Path("a.tdz").write_bytes(b"\0damaged")
    kinds = dict.fromkeys(["plain", "parity", "a.tdz"], "application/x-tdagzip")
    kinds |= dict.fromkeys(["tar", "a.tar.tdz"], "application/x-tdagzip-compressed-tar")
    for name, kind in kinds.items():
        found = output_of("gio", "info", "-a", "standard::content-type", name, env=env)
        assert found.split()[-1] == kind, name
