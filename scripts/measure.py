"""Measures the installed command beside its peers, for docs/guide/performance.md.

Run it on a quiet machine. Each figure comes from a whole process on stdin and stdout, and each
output is decoded again. It needs Linux, and bzip3, xz, zstd, bzip2 and gzip.
"""

import filecmp
import io
import lzma
import os
import random
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import click

import tdagzip

TDAGZIP = shlex.quote(str(Path(sys.executable).with_name("tdagzip")))
PEERS = ("gzip -9", "bzip2 -9", "zstd -19", "xz -9 -T1")
WAYS = ("compression", "decompression")
STYLES: dict[str, dict[str, Any]] = {
    "tdagzip": {"marker": "o", "label": "tdagzip"},
    "bsc": {"marker": "D", "linestyle": "", "color": "C1", "label": "bsc, from another run"},
}
FILES = click.argument("files", nargs=-1, type=click.Path(dir_okay=False, path_type=Path))
LEVELS = click.option(
    "--levels",
    default="1234567899e",
    callback=lambda _context, _option, levels: re.findall(r"\de?", levels),
    help="Digits, each with or without an e, such as 1699e.",
)
RUNS = click.option("--runs", default=5, help="Take the median of this many runs.")


class Cost(NamedTuple):
    """What a run of a program took."""

    cpu: float
    elapsed: float
    megabytes: float


class Result(NamedTuple):
    size: int
    encoding: Cost
    decoding: Cost


def run(command: str, source: Path, target: Path) -> Cost:
    with source.open("rb") as reading, target.open("wb") as writing:
        start = time.perf_counter()
        child = subprocess.Popen(shlex.split(command), stdin=reading, stdout=writing)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise click.ClickException(f"{command} failed on {source}")
    elapsed = time.perf_counter() - start
    return Cost(usage.ru_utime + usage.ru_stime, elapsed, usage.ru_maxrss * 1024 / 1e6)


def round_trip(command: str, file: Path) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        packed, restored = Path(folder, "packed"), Path(folder, "restored")
        encoding = run(command, file, packed)
        decoding = run(f"{command} -d", packed, restored)
        if not filecmp.cmp(file, restored, shallow=False):
            raise click.ClickException(f"{command} restored other bytes for {file}")
        return Result(packed.stat().st_size, encoding, decoding)


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def in_turns(commands: Sequence[str], file: Path, runs: int) -> list[Result]:
    """Each command's median costs. They take turns, so that a slow spell falls on all alike."""
    rounds = [[round_trip(command, file) for command in commands] for _ in range(runs)]
    columns = (zip(*results, strict=True) for results in zip(*rounds, strict=True))
    return [Result(sizes[0], median(first), median(second)) for sizes, first, second in columns]


def ours(level: str, threads: int = 1) -> str:
    return f"{TDAGZIP} -{level} -T{threads}"


def row(*cells: object) -> None:
    shown = (f"{c:,}" if type(c) is int else f"{c:.2f}" if type(c) is float else c for c in cells)
    click.echo(f"| {' | '.join(map(str, shown))} |")


def head(*titles: str) -> None:
    row(*titles)
    click.echo("|---|" + "--:|" * (len(titles) - 1))


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@FILES
@LEVELS
@RUNS
@click.option("--peers", is_flag=True, help="Also measure gzip, bzip2, zstd and xz.")
def curve(files: Sequence[Path], levels: list[str], runs: int, peers: bool) -> None:
    """Each level's size, and its speed by CPU time: as a multiple of bzip3's, and in MB/s."""
    speeds = (f"{way}{unit}" for unit in (" ÷ bzip3's", ", MB/s") for way in WAYS)
    head("program", "bytes", *speeds, "peak MB")
    commands = {f"tdagzip -{level}": ours(level) for level in levels}
    commands |= {peer.removesuffix(" -T1"): peer for peer in ("bzip3", *(PEERS if peers else ()))}
    by_file = (in_turns(list(commands.values()), file, runs) for file in files)
    results = dict(zip(commands, zip(*by_file, strict=True), strict=True))
    megabytes = sum(file.stat().st_size for file in files) / 1e6

    def rates(own: Sequence[Result]) -> list[float]:
        return [
            megabytes / sum(one.encoding.cpu for one in own),
            megabytes / sum(one.decoding.cpu for one in own),
        ]

    for name, own in results.items():
        ratios = (a / b for a, b in zip(rates(own), rates(results["bzip3"]), strict=True))
        peak = max(cost.megabytes for one in own for cost in one[1:])
        size = sum(one.size for one in own)
        row(name, size, *ratios, *(f"{rate:.1f}" for rate in rates(own)), round(peak))


@main.command()
@click.argument("page", type=click.Path(dir_okay=False, exists=True, path_type=Path))
def plot(page: Path) -> None:
    """Draw the tables under PAGE's heading "Levels", in a PNG file of the same name."""
    from matplotlib.figure import Figure  # No other subcommand needs the `plot` extra.

    section = page.read_text("utf-8").partition("\n## Levels\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.+?) \| ([\d,]+) \| ([\d.]+) \|", section, re.M)
    if not rows:
        raise click.ClickException(f"{page} has no table under the heading Levels")
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    series: dict[str, list[tuple[float, float]]] = {}
    for name, size, speed in rows:
        program, point = name.split()[0], (float(speed), int(size.replace(",", "")) / 1e6)
        series.setdefault(program, []).append(point)
        # The peers lie just above our line, so our labels go below it.
        offset = (0, -14) if program == "tdagzip" else (0, 6)
        label = name.removeprefix(f"{program} ") if program in STYLES else name
        axes.annotate(label, point, offset, textcoords="offset points", ha="center")
    for program, points in series.items():
        style = STYLES.get(program, {"marker": "s", "color": "grey"})
        axes.plot(*zip(*points, strict=True), **style)
    axes.set(xscale="log", xlabel="compression speed ÷ bzip3's", ylabel="compressed MB")
    axes.set_xticks([0.125, 0.25, 0.5, 1, 2, 4], ["1/8", "1/4", "1/2", "1", "2", "4"])
    axes.minorticks_off()
    axes.margins(0.08)
    axes.legend()
    figure.savefig(page.with_suffix(".png"), dpi=100)


@main.command()
@FILES
def kinds(files: Sequence[Path]) -> None:
    """Sizes in % of the original, summed over the files whose names start with the same KIND-."""
    commands = {"tdagzip": ours("6"), "tdagzip -9": ours("9"), "xz -9": PEERS[3]}
    commands |= {"zstd -19": PEERS[2], "bzip3": "bzip3"}
    head("kind", "files", "bytes", *commands)
    for kind, group in groupby(sorted(files), key=lambda file: file.name.partition("-")[0]):
        own = list(group)
        size = sum(file.stat().st_size for file in own)
        sizes = (sum(round_trip(how, file).size for file in own) for how in commands.values())
        row(kind, len(own), size, *(100 * one / size for one in sizes))


@main.command()
@click.argument("prose", type=click.Path(dir_okay=False, path_type=Path))
@LEVELS
@RUNS
def extremes(prose: Path, levels: list[str], runs: int) -> None:
    """Speed on easy and on hard inputs, as a multiple of that on PROSE. Both ways' worse."""
    text, chance = prose.read_bytes(), random.Random(1)
    size, noise = len(text), chance.randbytes(len(text))
    packed = b"".join(lzma.compress(text[i::3], preset=0) for i in range(3))
    inputs = {
        "zeros": bytes(8 * size),
        "a page repeated": text[:10_000] * (8 * size // 10_000),
        "noise": chance.randbytes(8 * size),
        "xz files": packed * (1 + 8 * size // len(packed)),
        "7-bit noise": noise.translate(bytes(range(128)) * 2),
        "noise of 40 letters": noise.translate(bytes(65 + i % 40 for i in range(256))),
    }
    head("input", *(f"-{level}" for level in levels))
    commands = [ours(level) for level in levels]
    usual = in_turns(commands, prose, runs)
    with tempfile.NamedTemporaryFile() as file:
        for name, data in inputs.items():
            Path(file.name).write_bytes(data)
            results = in_turns(commands, Path(file.name), runs)
            speeds = (
                min(a.encoding.cpu / b.encoding.cpu, a.decoding.cpu / b.decoding.cpu)
                for a, b in zip(usual, results, strict=True)
            )
            row(name, *(speed * len(data) / size for speed in speeds))


@main.command()
@FILES
@LEVELS
@RUNS
def scaling(files: Sequence[Path], levels: list[str], runs: int) -> None:
    """Two threads against one, on the files joined."""
    head("two threads' speed ÷ one's", *WAYS, "peak MB, one thread", "two threads")
    with tempfile.NamedTemporaryFile() as joined:
        subprocess.run(["cat", *files], stdout=joined, check=True)
        for level in levels:
            one, two = in_turns([ours(level), ours(level, 2)], Path(joined.name), runs)
            pairs = zip(one[1:], two[1:], strict=True)
            peaks = (round(max(way.megabytes for way in own[1:])) for own in (one, two))
            row(f"-{level}", *(a.elapsed / b.elapsed for a, b in pairs), *peaks)


@main.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def start(file: Path) -> None:
    """The time for the first KB of FILE, as a multiple of Python's to import click."""
    head("ratio", *WAYS)
    with tempfile.NamedTemporaryFile() as small:
        path, null = Path(small.name), Path(os.devnull)
        path.write_bytes(file.read_bytes()[:1024])
        yardstick = shlex.join([sys.executable, "-c", "import click"])
        runs = [(run(yardstick, null, null), *round_trip(TDAGZIP, path)[1:]) for _ in range(41)]
    python, *both = (median(way).elapsed for way in zip(*runs, strict=True))
    row("1 KB ÷ `import click`, medians", *(elapsed / python for elapsed in both))


@main.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def seek(file: Path) -> None:
    """The time to read FILE's last KB from blocks of 1 MiB, beside that of its last block alone."""
    size = 1 << 20
    data = file.read_bytes()
    data = data[: len(data) // (2 * size) * 2 * size]
    whole, last = (tdagzip.compress(part, block_size=size) for part in (data, data[-size:]))

    def last_kilobyte() -> bytes:
        with tdagzip.open(io.BytesIO(whole)) as opened:
            opened.seek(-1024, io.SEEK_END)
            return opened.read()

    def seconds(read: Callable[[], bytes]) -> float:
        start = time.process_time()
        if not read().endswith(data[-1024:]):
            raise click.ClickException("the wrong bytes were read")
        return time.process_time() - start

    reads = last_kilobyte, lambda: tdagzip.decompress(last)
    kilobyte, block = map(min, zip(*(map(seconds, reads) for _ in range(9)), strict=True))
    head("read", "time ÷ one block's")
    row("the last KB", kilobyte / block)
    row(f"all {len(data) // size} blocks", seconds(lambda: tdagzip.decompress(whole)) / block)


if __name__ == "__main__":
    main()
