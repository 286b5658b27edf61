"""Measures far repeats, patches and --rsyncable beside their peers, for docs/guide/backups.md.

Run it on a quiet machine. Each figure comes from a whole process on one thread, and each of our
outputs is decoded again. It needs Linux, xz, gzip, zstd, xdelta3, bsdiff, zpaq, rsync, borg, restic
and pip, which fetches wheels to build/.
"""

import gzip
import io
import random
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from os import devnull, environ, mkfifo
from pathlib import Path
from statistics import median_low

import click
from measure import FILES, RUNS, Result, head, in_turns, ours, round_trip, row, run

FOLDER = Path(__file__).resolve().parent.parent / "build" / "backups"
RELEASES = ("5.0", "5.0.4", "5.1", "5.2")
DEFAULT, XZ = ours("6"), "xz -9 -T1"
PIECE = 1_000_000
# The commands that make a repository, and that store stdin in it. Neither compresses.
BORG = "borg init -e repokey repository", "borg create -C none repository::{} -"
RESTIC = (
    "restic -r repository init",
    "restic -r repository --no-cache --compression off backup --stdin",
)
# Each makes `patch` from `old` and `new`. zpaq's is the growth of its archive, so it is apart.
PATCHERS = {
    "zstd -19": "zstd -19 -qq --patch-from=old new -o patch",
    "xdelta3 -9": "xdelta3 -9 -S lzma -s old new patch",
    "bsdiff": "bsdiff old new patch",
}
X86, ARM64 = "manylinux2014_x86_64", "manylinux2014_aarch64"
# The search for repeats was not tuned on these.
PAIRS = (
    ("a tar", "sqlalchemy", "2.0.29", "2.0.30", "any"),
    ("a .tar.gz", "sqlalchemy", "2.0.29", "2.0.30", "any"),
    ("a wheel", "sqlalchemy", "2.0.29", "2.0.30", "any"),
    ("a wheel", "rpds-py", "0.18.0", "0.18.1", X86),
    ("a program", "grpcio", "1.62.1", "1.62.2", X86),
    ("a program", "watchfiles", "0.23.0", "0.24.0", ARM64),
)
REPOSITORIES = 3  # Each cuts its chunks by a random key of its own.


def tar_of(*releases: str) -> Path:
    """The files of these Django releases, each in a folder of its own, all with the same date."""
    path = FOLDER / f"Django-{'+'.join(releases)}.tar"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        with tarfile.open(unfinished, "w", format=tarfile.GNU_FORMAT) as tar:
            for release in releases:
                with zipfile.ZipFile(wheel_of(release)) as wheel:
                    for name in sorted(name for name in wheel.namelist() if name[-1] != "/"):
                        member = tarfile.TarInfo(f"Django-{release}/{name}")
                        member.size, member.mtime = wheel.getinfo(name).file_size, 1_700_000_000
                        tar.addfile(member, wheel.open(name))
        unfinished.rename(path)
    return path


def wheel_of(release: str, project: str = "Django", platform: str = "any") -> Path:
    folder = FOLDER / f"{project}-{release}-{platform}"
    if not any(folder.glob("*.whl")):
        pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--only-binary=:all:"]
        target = ["--python-version=3.11", f"--platform={platform}"]
        subprocess.run([*pip, *target, "-d", folder, f"{project}=={release}"], check=True)
    return next(folder.glob("*.whl"))


def saved_as(form: str, wheel: Path) -> bytes:
    """A wheel as it is, its files in a tar, or its largest library."""
    with zipfile.ZipFile(wheel) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        if form == "a program":
            libraries = (member for member in members if ".so" in member.filename)
            return archive.read(max(libraries, key=lambda member: member.file_size))
        with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w") as writing:
            for member in members:
                (info := tarfile.TarInfo(member.filename)).size = member.file_size
                writing.addfile(info, archive.open(member))
    if form == "a .tar.gz":
        return gzip.compress(tar.getvalue(), mtime=0)
    return tar.getvalue() if form == "a tar" else wheel.read_bytes()


def peers_patches(folder: Path) -> Iterator[int]:
    """The size of each peer's patch from `old` to `new` in `folder`."""

    def size_after(command: str, made: str) -> int:
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        return (folder / made).stat().st_size

    for command in PATCHERS.values():
        yield size_after(command, "patch")
        (folder / "patch").unlink()
    before, after = (size_after(f"zpaq a all.zpaq {one} -m4", "all.zpaq") for one in ("old", "new"))
    yield after - before


def noise(megabytes: int, seed: int = 1) -> Iterator[bytes]:
    chance = random.Random(seed)
    return (chance.randbytes(PIECE) for _ in range(megabytes))


def write(path: Path, pieces: Iterable[bytes]) -> int:
    """Returns the CRC-32 of what it wrote."""
    checksum = 0
    with path.open("wb") as file:
        for piece in pieces:
            checksum = zlib.crc32(piece, checksum)
            file.write(piece)
    return checksum


def checksum_of(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while piece := file.read(PIECE):
            checksum = zlib.crc32(piece, checksum)
    return checksum


def through_pipes(command: str, pieces: Iterable[bytes]) -> Result:
    """A round trip of data that is never in a file."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as other_end:
        pipe, packed = Path(folder, "pipe"), Path(folder, "packed")
        mkfifo(pipe)
        sent = other_end.submit(write, pipe, pieces)
        encoding = run(command, pipe, packed)
        received = other_end.submit(checksum_of, pipe)
        decoding = run(f"{command} -d", packed, pipe)
        if sent.result() != received.result():
            raise click.ClickException(f"{command} restored other bytes")
        return Result(packed.stat().st_size, encoding, decoding)


def sent_by_rsync(old: Path, new: Path) -> int:
    """The bytes that pass, both ways, as rsync brings `old` up to date."""
    command = ["rsync", "--no-whole-file", "--ignore-times", "--stats", "--no-h", new, old]
    statistics = subprocess.run(list(map(str, command)), check=True, capture_output=True).stdout
    return sum(map(int, re.findall(rb"Total bytes (?:sent|received): (\d+)", statistics)))


def added_to_store(store: tuple[str, str], old: Path, new: Path) -> int:
    """The median growth of a new repository that holds `old`, when it is given `new`."""

    def once(folder: str) -> int:
        settings = {"BORG_BASE_DIR": folder, "BORG_PASSPHRASE": "x", "RESTIC_PASSWORD": "x"}

        def size_after(command: str, source: Path) -> int:
            with source.open("rb") as file:
                words, env = command.split(), {"PATH": environ["PATH"], **settings}
                subprocess.run(
                    words, stdin=file, cwd=folder, env=env, check=True, capture_output=True
                )
            paths = Path(folder, "repository").rglob("*")
            return sum(path.stat().st_size for path in paths if path.is_file())

        size_after(store[0], Path(devnull))
        before, after = (size_after(store[1].format(path.name), path) for path in (old, new))
        return after - before

    growths = []
    for _ in range(REPOSITORIES):
        with tempfile.TemporaryDirectory() as folder:
            growths.append(once(folder))
    return median_low(growths)


def memory(result: Result) -> tuple[int, int]:
    return round(result.encoding.megabytes), round(result.decoding.megabytes)


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@FILES
@click.option("--levels", default="169", help="Digits, such as 169.")
@RUNS
def versions(files: tuple[Path, ...], levels: str, runs: int) -> None:
    """Four releases in one tar, or FILES, beside xz and zstd."""
    peers = [XZ, "zstd -3 --long=30"]
    for file in files or [tar_of(*RELEASES)]:
        results = in_turns([*peers, *map(ours, levels)], file, runs)
        head(file.name, "bytes", "CPU time ÷ xz's", "MB to compress", "MB to restore")
        for name, one in zip([*peers, *(f"-{n}" for n in levels)], results, strict=True):
            row(name, one.size, f"{one.encoding.cpu / results[0].encoding.cpu:.3f}", *memory(one))


@main.command()
@FILES
def patches(files: tuple[Path, ...]) -> None:
    """Patches between some releases, or from each of FILES to the next, beside other programs'."""

    def pairs() -> Iterator[tuple[str, bytes, bytes]]:
        for old, new in pairwise(files):
            yield new.name, old.read_bytes(), new.read_bytes()
        for form, project, *releases, platform in () if files else PAIRS:
            old, new = (saved_as(form, wheel_of(one, project, platform)) for one in releases)
            cpu = {X86: ", x86-64", ARM64: ", ARM64"}.get(platform, "")
            yield f"{project} {' to '.join(releases)}, {form}{cpu}", old, new

    head("pair", "new file", "tdagzip", *PATCHERS, "zpaq -m4")
    for name, *both in pairs():
        with tempfile.TemporaryDirectory() as folder:
            old, new = Path(folder, "old"), Path(folder, "new")
            for path, data in zip((old, new), both, strict=True):
                path.write_bytes(data)
            own = round_trip(f"{DEFAULT} --patch-from={shlex.quote(str(old))}", new)
            row(name, len(both[1]), own.size, *peers_patches(Path(folder)))


@main.command("long")
@click.option("--megabytes", default=2000, help="Of each copy.")
def long_window(megabytes: int) -> None:
    """Two copies of some noise, from a pipe, with --long=4G."""
    one = through_pipes(f"{DEFAULT} --long=4G", (piece for _ in "12" for piece in noise(megabytes)))
    total = 2 * megabytes * PIECE
    head("input", "bytes", "÷ the input", "MB to compress", "MB to restore")
    row(total, one.size, f"{one.size / total:.5f}", *memory(one))


@main.command()
@FILES
@click.option("--levels", default="16", help="Digits, such as 169.")
@RUNS
def unrepeated(files: tuple[Path, ...], levels: str, runs: int) -> None:
    """What the window costs where it finds nothing: on noise, and on FILES."""
    with tempfile.TemporaryDirectory() as folder:
        write(made := Path(folder, "noise"), noise(200))
        head("file", "level", "bytes", "with no window", "time ÷ that", "restoring ÷ that")
        for file in made, *files:
            for level in levels:
                one, plain = in_turns([ours(level), f"{ours(level)} --long=0"], file, runs)
                times = one.encoding.cpu / plain.encoding.cpu, one.decoding.cpu / plain.decoding.cpu
                row(file.name, f"-{level}", one.size, plain.size, *(f"{t:.3f}" for t in times))


@main.command()
@click.option("--level", default="6")
def scale(level: str) -> None:
    """The four releases once, and ten times, each time with other byte values."""
    tar = tar_of(*RELEASES)

    def disguised(times: int) -> Iterator[bytes]:
        # Rotating the small letters leaves text as text, but keeps the ten from matching.
        letters = bytes(range(ord("a"), ord("z") + 1))
        for turn in range(times):
            table = bytes.maketrans(letters, letters[turn:] + letters[:turn])
            with tar.open("rb") as file:
                while piece := file.read(PIECE):
                    yield piece.translate(table)

    head("input", "bytes", "ns a byte", "ns to restore", "MB to compress", "MB to restore")
    for times in 1, 10:
        one, total = through_pipes(ours(level), disguised(times)), times * tar.stat().st_size
        row(total, one.size, *(1e9 * cost.cpu / total for cost in one[1:]), *memory(one))


@main.command()
@click.argument("file", required=False, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--level", default="1")
def rsync(file: Path | None, level: str) -> None:
    """What rsync sends, and borg and restic add, for a line inserted a tenth of the way into FILE.

    The default is the four releases in one tar.
    """
    file = file or tar_of(*RELEASES)
    peers = "gzip -n --rsyncable", "zstd -3 --rsyncable"
    commands = {peer: peer for peer in peers}
    commands |= {f"tdagzip -{level}{f}": ours(level) + f for f in ("", " --rsyncable")}
    head(file.name, "bytes", "rsync sends", "borg adds", "restic adds")
    with tempfile.TemporaryDirectory() as folder:
        changed, old, new = (Path(folder, name) for name in ("changed", "old", "new"))
        with file.open("rb") as source, changed.open("wb") as target:
            target.write(source.read(file.stat().st_size // 10) + b"one more line\n")
            shutil.copyfileobj(source, target)
        for name, command in commands.items():
            run(command, file, old)
            run(command, changed, new)
            added = [added_to_store(store, old, new) for store in (BORG, RESTIC)]
            sent = sent_by_rsync(old, new)
            run(f"{command} -d", old, restored := Path(folder, "restored"))
            if checksum_of(restored) != checksum_of(changed):
                raise click.ClickException("the file that rsync made restores other bytes")
            row(name, new.stat().st_size, sent, *added)


if __name__ == "__main__":
    main()
