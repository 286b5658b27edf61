"""Measures what unpacking costs, for docs/guide/unpacking.md. Run it on a quiet machine."""

import gzip
import shlex
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import click
from deflate_encoders import ENCODERS
from measure import FILES, RUNS, head, in_turns, ours, row

from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.formats.deflate import detect as deflate

_LEPTON = """import sys, lepton_jpeg_python as lepton
code = lepton.decompress_bytes if "-d" in sys.argv else lepton.compress_bytes
sys.stdout.buffer.write(code(sys.stdin.buffer.read()))"""
LEPTON = shlex.join([sys.executable, "-c", _LEPTON])


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@FILES
def corrections(files: tuple[Path, ...]) -> None:
    """The corrections that each encoder's streams need, as a share of those streams."""
    head("encoder", "corrections, %", "on the worst file")
    for name, encoder in ENCODERS.items():
        if not encoder.installed:
            row(name, f"needs {encoder.command}", "")
            continue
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


@main.command()
@FILES
@click.option("--levels", default="69", help="Digits, such as 169.")
@RUNS
def jpeg(files: tuple[Path, ...], levels: str, runs: int) -> None:
    """Beside Lepton, which `pip install lepton-jpeg-python` brings. Both are whole processes."""
    results = [in_turns([LEPTON, *map(ours, levels)], file, runs) for file in files]
    head("level", "size ÷ Lepton's", "CPU time ÷ Lepton's", "restoring ÷ Lepton's")
    for column, level in enumerate(levels, start=1):
        size = geometric_mean(one[column].size / one[0].size for one in results)
        times = (
            sum(one[column][way].cpu for one in results) / sum(one[0][way].cpu for one in results)
            for way in (1, 2)
        )
        row(f"-{level}", f"{size:.3f}", *times)


if __name__ == "__main__":
    main()
