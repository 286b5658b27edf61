"""Compares the default level with `brotli -q 11` on the starts of files.

    python scripts/measure_small.py FOLDER [--gather CACHE]

FOLDER has a subfolder for each kind. --gather fills it from the packages in measure_small.toml,
which gave nothing to the built-in start. Needs the brotli command.
"""

import argparse
import re
import subprocess
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from packages import Document, Package, members, rank, read_table, write

import tdagzip

SIZES = {"200 B": 200, "1 KB": 1024, "4 KB": 4096, "16 KB": 16_384, "64 KB": 65_536}
SHORT, LONG, CUT = SIZES["4 KB"], SIZES["64 KB"], 262_144
FILES_PER_SHARE, LONG_FILES_PER_SHARE = 10, 4


def gather(package: Package, cache: Path) -> Iterator[Document]:
    """A few files for each of the package's kinds, some of them long."""
    files = dict(members(package, cache))
    for kind, share in package.shares.items():
        texts = {name: files[name][:CUT] for name in sorted(filter(share.has, files), key=rank)}
        if kind == "logs":  # Tests annotate their logs.
            texts = {name: re.sub(rb"(?m)^#.*\n+", b"", text) for name, text in texts.items()}
        long = [name for name, text in texts.items() if len(text) >= LONG][:LONG_FILES_PER_SHARE]
        others = [name for name, text in texts.items() if len(text) >= SHORT and name not in long]
        for name in (long + others)[:FILES_PER_SHARE]:
            yield Document(package.name, kind, name, texts[name])


def measure(folder: Path) -> tuple[Counter[str], Counter[str]]:
    """Our total and brotli's at each size, over the files that are long enough."""
    ours, brotlis = Counter[str](), Counter[str]()
    for text in (path.read_bytes() for path in folder.rglob("*") if path.is_file()):
        for label, size in SIZES.items():
            if len(start := text[:size]) == size:
                packed = tdagzip.compress(start)
                if tdagzip.decompress(packed) != start:
                    raise SystemExit(f"{label} of a file in {folder} did not come back")
                ours[label] += len(packed)
                brotlis[label] += len(subprocess.check_output(["brotli", "-q", "11"], input=start))
    return ours, brotlis


def print_row(name: str, ours: Counter[str], brotlis: Counter[str]) -> None:
    """Print the ratio at each size."""
    ratios = (f"{ours[label] / brotlis[label]:.3f}" if ours[label] else "" for label in SIZES)
    print(f"| {name} | {' | '.join(ratios)} |", flush=True)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--gather", type=Path, metavar="CACHE", help="where to keep the packages")
    arguments = parser.parse_args()
    if arguments.gather:
        for package in read_table(Path(__file__).with_suffix(".toml")):
            write(gather(package, arguments.gather), arguments.folder)
    kinds = sorted(path for path in arguments.folder.glob("*") if path.is_dir())
    if not kinds:
        parser.error(f"{arguments.folder} has no subfolders: fill it with --gather")
    print(f"| kind | {' | '.join(SIZES)} |\n|---|{'--:|' * len(SIZES)}")
    ours, brotlis = Counter[str](), Counter[str]()
    for kind in kinds:
        our_totals, brotlis_totals = measure(kind)
        print_row(kind.name, our_totals, brotlis_totals)
        ours += our_totals
        brotlis += brotlis_totals
    print_row("all", ours, brotlis)


if __name__ == "__main__":
    main()
