"""Measures how well tdagzip uses many cores, for docs/guide/performance.md."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click
from measure import FILES, RUNS, TDAGZIP, head, row

import tdagzip


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.argument("folder", type=click.Path(file_okay=False, exists=True))
@RUNS
def files(folder: str, runs: int) -> None:
    """The least elapsed time to compress a copy of each file under FOLDER."""
    commands = {
        "xz -6": "find . -type f -exec xz -6 -k {} +",
        "tdagzip -r -T1": f"{TDAGZIP} -r -T1 .",
        "tdagzip -r": f"{TDAGZIP} -r .",
    }
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(runs):
        for name, command in commands.items():
            with tempfile.TemporaryDirectory() as scratch:
                copy = shutil.copytree(folder, Path(scratch, "copy"))
                start = time.perf_counter()
                subprocess.run(command, shell=True, cwd=copy, check=True)
                times[name].append(time.perf_counter() - start)
    head("command", "time ÷ xz's")
    for name, own in times.items():
        row(name, min(own) / min(times["xz -6"]))


@main.command()
@FILES
def cluster(files: Sequence[Path]) -> None:
    """What the coordinating process spends on each byte with a local Dask cluster."""
    from distributed import Client, SubprocessCluster

    data = b"".join(file.read_bytes() for file in files)

    def cost(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return (time.process_time() - start) * 1e9 / len(data)

    packed = tdagzip.compress(data)
    head("", "coordinator, ns a byte", "a worker, ns a byte", "workers that it can feed")
    local = SubprocessCluster(
        "127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0"
    )
    with local, Client(local) as client:
        executor = client.get_executor()
        tdagzip.compress(data[: 1 << 20], executor=executor)  # Pays for the imports.
        shared = (
            cost(lambda: tdagzip.compress(data, executor=executor)),
            cost(lambda: tdagzip.decompress(packed, executor=executor)),
        )
    alone = (
        cost(lambda: tdagzip.compress(data, threads=1)),
        cost(lambda: tdagzip.decompress(packed, threads=1)),
    )
    for name, own, whole in zip(("compression", "decompression"), shared, alone, strict=True):
        row(name, own, whole, int(whole / own))


if __name__ == "__main__":
    main()
