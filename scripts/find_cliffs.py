"""Searches for slices of files on which tdagzip loses to the better of xz -9 and bzip3.

    python scripts/find_cliffs.py FILE...

A wrong guess about the kind of data shows as a cliff: one slice comes out far larger than its
neighbours. Slices start at any byte, and their lengths are spread evenly over the powers of two.
Around the worst slice of each file, the search then tries others that are longer, shorter and
shifted. It exits with 1 if any slice is over the limit. It needs the bzip3 command.
"""

import lzma
import math
import random
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import click

import tdagzip


class Slice(NamedTuple):
    """A measured part of a file. The worst is the greatest."""

    ratio: float
    start: int
    length: int
    ours: int
    theirs: int


def measure(data: bytes, start: int, length: int, level: int) -> Slice:
    """Compress one slice with all three, and check that ours comes back."""
    part = data[start : start + length]
    packed = tdagzip.compress(part, level=level, threads=1)
    if tdagzip.decompress(packed) != part:
        sys.exit(f"the {length} bytes from {start} did not come back")
    # A dictionary longer than the slice would only take time to clear.
    xz_9 = {"id": lzma.FILTER_LZMA2, "preset": 9, "dict_size": max(len(part), 4096)}
    bzip3 = subprocess.run(["bzip3", "-c"], input=part, capture_output=True, check=True).stdout
    theirs = min(len(lzma.compress(part, filters=[xz_9])), len(bzip3))
    return Slice(len(packed) / theirs, start, len(part), len(packed), theirs)


def search(data: bytes, count: int, lengths: range, level: int, seed: int) -> list[Slice]:
    """Try `count` slices at random, every fourth a prefix, and half as many near the worst."""
    chance, longest = random.Random(seed), min(lengths.stop, len(data))
    found = []
    for number in range(count):
        length = round(2 ** chance.uniform(math.log2(lengths.start), math.log2(longest)))
        start = chance.randint(0, max(len(data) - length, 0)) if number % 4 else 0
        found.append(measure(data, start, length, level))
    for _ in range(count // 2):
        worst = max(found)
        length = min(max(round(worst.length * 2 ** chance.uniform(-1, 1)), lengths.start), longest)
        start = worst.start + chance.randint(-length // 2, length // 2)
        found.append(measure(data, min(max(start, 0), len(data) - length), length, level))
    return found


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--slices", default=24, help="How many slices of each file to try at random.")
@click.option("--shortest", default=256, help="The shortest slice.")
@click.option("--longest", default=1 << 20, help="The longest slice.")
@click.option("--level", default=6)
@click.option("--limit", default=1.05, help="The greatest ratio that passes.")
@click.option("--seed", default=0)
def main(
    files: tuple[Path, ...],
    slices: int,
    shortest: int,
    longest: int,
    level: int,
    limit: float,
    seed: int,
) -> None:
    if not shutil.which("bzip3"):
        sys.exit("bzip3 is missing. On Debian: apt-get install bzip3")
    click.echo(f"{'worst':>6}{'over':>5}{'start':>10}{'length':>9}{'ours':>9}{'peer':>9}  file")
    tried = over = 0
    for path in files:
        if data := path.read_bytes():
            found = search(data, slices, range(shortest, longest), level, seed)
            own_over = sum(one.ratio > limit for one in found)
            ratio, start, length, ours, theirs = max(found)
            click.echo(f"{ratio:6.3f}{own_over:5}{start:10}{length:9}{ours:9}{theirs:9}  {path}")
            tried, over = tried + len(found), over + own_over
    click.echo(f"{over} of {tried} slices are over {limit}")
    sys.exit(over > 0)


if __name__ == "__main__":
    main()
