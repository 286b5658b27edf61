"""Measures the papers' models, for docs/papers. It needs Linux, bzip3 and 7-Zip."""

import subprocess
import tempfile
from pathlib import Path

import click
from measure import FILES, RUNS, TDAGZIP, WAYS, head, in_turns, round_trip, row

import tdagzip

FILE = click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
CODINGS = {
    "tdag": {
        "Huffman": "--coder huffman",
        "arithmetic, escapes": "--coder arithmetic --blend no",
        "arithmetic, blended": "--coder arithmetic",
    },
    "alz": {"Huffman": "--coder huffman", "arithmetic": "--coder arithmetic"},
    "definitions": {"Huffman": "--coder huffman", "arithmetic": "--coder arithmetic"},
}
THETAS = {"input": (0.01, 0.002, 0.0005, 0.0001, 0.00003), "sample": (0.5, 0.1, 0.002, 0)}


def commands(model: str) -> list[str]:
    return [f"{TDAGZIP} -T1 --model {model} {flags}" for flags in CODINGS[model].values()]


def by_ppmd(file: Path) -> int:
    """The size of 7-Zip's code alone, as its headers hold a name and a time too."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "packed.7z")
        subprocess.run(["7z", "a", "-m0=PPMd", archive, file], check=True, capture_output=True)
        listing = subprocess.check_output(["7z", "l", "-slt", archive], text=True)
    return int(listing.partition("\nPacked Size = ")[2].split()[0])


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@FILES
def sizes(files: tuple[Path, ...]) -> None:
    """The bytes that each of the TDAG's codings takes, beside PPMd's."""
    head("file", "original", *CODINGS["tdag"], "PPMd")
    table = []
    for file in files:
        own = (round_trip(command, file).size for command in commands("tdag"))
        table.append((file.stat().st_size, *own, by_ppmd(file)))
        row(file.name, *table[-1])
    row("all", *map(sum, zip(*table, strict=True)))


@main.command()
@click.argument("model", type=click.Choice(list(CODINGS)))
@FILE
@RUNS
def cost(model: str, file: Path, runs: int) -> None:
    """Each coder's size, memory, and speed by CPU time as a multiple of bzip3's."""
    bzip3, *results = in_turns(["bzip3", *commands(model)], file, runs)
    head("coder", "bytes", *WAYS, "peak MB")
    for name, one in zip(CODINGS[model], results, strict=True):
        speeds = (theirs.cpu / own.cpu for theirs, own in zip(bzip3[1:], one[1:], strict=True))
        row(name, one.size, *speeds, round(max(way.megabytes for way in one[1:])))


@main.command("theta")
@FILE
def against_theta(file: Path) -> None:
    """The TDAG's nodes and sizes, for each rule and some values of Θ."""
    text = file.read_bytes()
    head("`theta_of`", "Θ", "nodes", "Huffman, bytes", "blended, bytes")
    for rule, thetas in THETAS.items():
        for theta in thetas:
            given = {"theta": theta, "theta_of": rule}
            model = tdagzip.TDAG(**given, alphabet=range(256), max_projection=256)
            for byte in text:
                model.observe(byte)
            packed = (
                tdagzip.compress(text, model="tdag", coder=coder, parameters=given)
                for coder in ("huffman", "arithmetic")
            )
            row(rule, f"{theta:f}".rstrip("0").rstrip("."), model.node_count, *map(len, packed))


if __name__ == "__main__":
    main()
