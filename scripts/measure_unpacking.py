"""Measures what unpacking costs, for docs/guide/unpacking.md. Run it on a quiet machine."""

import gzip
import sys
import tempfile
from pathlib import Path

import click
from deflate_encoders import ENCODERS
from measure import FILES, RUNS, head, in_turns, ours, row

from tdagzip.planning import drafts
from tdagzip.planning.settings import Settings
from tdagzip.planning.unpacking import deflate


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@FILES
def corrections(files: tuple[Path, ...]) -> None:
    """The corrections that each encoder's streams need, as a share of those streams."""
    head("encoder", "corrections, %", "on the worst file")
    for name, encoder in ENCODERS.items():
        codes, wholes = zip(*(corrected(encoder.pack(f.read_bytes())) for f in files), strict=True)
        worst = max(code / whole for code, whole in zip(codes, wholes, strict=True))
        row(name, f"{100 * sum(codes) / sum(wholes):.3f}", f"{100 * worst:.3f}")


def corrected(packed: bytes) -> tuple[int, int]:
    step = deflate.unpack(packed, sys.maxsize // 2, Settings())
    if step is None:
        raise click.ClickException("a stream was not unpacked")
    notes, code, _ = drafts.streams_of(step)
    return len(notes.data) + len(code.data), len(packed)


@main.command()
@FILES
@RUNS
@click.option("--level", default=6, help="Of gzip.")
def overhead(files: tuple[Path, ...], runs: int, level: int) -> None:
    """Each file as a .gz against the file itself, and the file against itself with no search."""
    head("file", "size ÷ plain", "time ÷ plain", "restoring ÷ plain", "plain ÷ --no-unpack")
    for file in files:
        with tempfile.NamedTemporaryFile() as packed:
            Path(packed.name).write_bytes(gzip.compress(file.read_bytes(), level))
            (one,) = in_turns([ours("6")], Path(packed.name), runs)
        plain, blind = in_turns([ours("6"), f"{ours('6')} --no-unpack"], file, runs)
        pairs = [(one.size, plain.size), (one.encoding.cpu, plain.encoding.cpu)]
        pairs += (one.decoding.cpu, plain.decoding.cpu), (plain.encoding.cpu, blind.encoding.cpu)
        row(file.name, *(f"{a / b:.3f}" for a, b in pairs))


if __name__ == "__main__":
    main()
