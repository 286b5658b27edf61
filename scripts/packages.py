"""Reads text out of Debian 12's packages and PyPI's wheels, pinned by version and SHA-256.

A table of packages is a TOML file with a section for each, such as:

    [zlib1g-dev]
    apt = "1:1.2.13.dfsg-1"  # Or pip = "VERSION".
    sha256 = "..."
    source = { kb = 80, files = "*.c *.h !*/gun.c" }

Each inline table is a `Share`, and its key is a kind of text. Fetching needs pip, dpkg, and apt-get
with its lists up to date. Nothing is installed, and none of a package's code runs.
"""

import gzip
import hashlib
import io
import lzma
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

OPENERS: dict[str, Callable[[bytes], bytes]] = {
    "gz": gzip.decompress,
    "dz": gzip.decompress,
    "xz": lzma.decompress,
}
OFFICE_SUFFIXES = (".docx", ".pptx", ".odg")


class Share(NamedTuple):
    """What a package gives to one kind of text."""

    files: str  # Patterns for paths, in which * matches / too. A leading ! leaves files out.
    kb: int = 0  # How much to take, in thousands of bytes.
    take: str = "whole"  # Which part of each file.

    def has(self, path: str) -> bool:
        """Whether the patterns choose this path."""
        found = [each for each in self.files.split() if fnmatchcase(path, each.lstrip("!"))]
        return bool(found) and not any(each.startswith("!") for each in found)


class Package(NamedTuple):
    """One section of a table."""

    name: str
    shares: dict[str, Share]  # By kind.
    sha256: str
    apt: str = ""
    pip: str = ""
    terms: str = ""
    credit: str = ""


class Document(NamedTuple):
    """A text from a package. The name is a path, which is unique within its source and kind."""

    source: str
    kind: str
    name: str
    text: bytes


def read_table(path: Path) -> list[Package]:
    """The packages, in the table's order."""
    packages = []
    for name, section in tomllib.loads(path.read_text(encoding="utf-8")).items():
        shares = {key: Share(**value) for key, value in section.items() if isinstance(value, dict)}
        fields = {key: value for key, value in section.items() if key not in shares}
        packages.append(Package(name, shares, **fields))
    return packages


def fetch(package: Package, cache: Path) -> Path:
    """The package's file, which is downloaded into the cache unless it is there."""
    if package.apt:
        path = cache / f"{package.name}.deb"
        command = ["apt-get", "download", "-qq", f"{package.name}={package.apt}"]
    else:
        path = cache / f"{package.name}.whl"
        # pip runs the setup.py of a source distribution even to download it.
        command = [
            sys.executable,
            "-m",
            "pip",
            "download",
            "-q",
            "--no-deps",
            "--only-binary=:all:",
        ]
        command += ["--platform=any", f"{package.name}=={package.pip}"]
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            if subprocess.run(command, cwd=scratch, check=False).returncode:
                version = package.apt or package.pip
                raise SystemExit(f"cannot download {package.name} {version}: put it at {path}")
            shutil.move(next(Path(scratch).iterdir()), path)
    if hashlib.sha256(path.read_bytes()).hexdigest() != package.sha256:
        raise SystemExit(f"{path} does not have the SHA-256 that the table gives")
    return path


def zip_members(data: bytes, prefix: str = "") -> Iterator[tuple[str, bytes]]:
    """The paths and contents of a zip's files."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            yield prefix + name, archive.read(name)


def deb_members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The paths and contents of a Debian package's files, without its links."""
    tar = subprocess.check_output(["dpkg-deb", "--fsys-tarfile", path])
    with tarfile.open(fileobj=io.BytesIO(tar)) as archive:
        for member in archive:
            if member.isreg():
                start = member.offset_data
                yield member.name.removeprefix("./"), tar[start : start + member.size]


def members(package: Package, cache: Path) -> Iterator[tuple[str, bytes]]:
    """The files that some share chooses. x.gz counts as x, and an office file as a folder."""
    path = fetch(package, cache)
    for name, data in deb_members(path) if package.apt else zip_members(path.read_bytes()):
        parts = zip_members(data, name + "/") if name.endswith(OFFICE_SUFFIXES) else [(name, data)]
        for part, content in parts:
            stem, _, suffix = part.rpartition(".")
            plain = stem if suffix in OPENERS else part
            if any(share.has(plain) for share in package.shares.values()):
                yield plain, OPENERS.get(suffix, bytes)(content)


def rank(name: str) -> int:
    """A number that shuffles names in the same way everywhere."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])


def write(documents: Iterable[Document], folder: Path) -> None:
    """Save each document as KIND/SOURCE/NAME, with its name's slashes as underscores."""
    for source, kind, name, text in documents:
        path = folder / kind / source / name.replace("/", "_")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
