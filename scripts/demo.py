"""Compress a sample with the real command, restore it, and compare the size with the usual tools.

The sample is this project's own documents and source.
"""

import bz2
import gzip
import lzma
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def tdagzip(*args: str, folder: Path) -> None:
    print("$ tdagzip", *args, flush=True)
    subprocess.run([sys.executable, "-m", "tdagzip", *args], cwd=folder, check=True)


def main() -> None:
    parts = [*sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("tdagzip/**/*.py"))]
    sample = b"".join(path.read_bytes() for path in parts)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "sample.txt").write_bytes(sample)
        tdagzip("--version", folder=folder)
        tdagzip("compress", "sample.txt", folder=folder)
        tdagzip("decompress", "sample.txt.tdz", "-o", "restored.txt", folder=folder)
        if (folder / "restored.txt").read_bytes() != sample:
            sys.exit("restored.txt differs from sample.txt")
        packed = (folder / "sample.txt.tdz").read_bytes()

    print("\nrestored.txt is identical to sample.txt, the project's own documents and source.\n")
    print(f"{'':10}{'bytes':>10}{'bits a byte':>14}")
    for name, data in {
        "original": sample,
        "gzip -9": gzip.compress(sample, 9),
        "bzip2 -9": bz2.compress(sample, 9),
        "xz -9": lzma.compress(sample, preset=9),
        "tdagzip": packed,
    }.items():
        print(f"{name:10}{len(data):>10,}{8 * len(data) / len(sample):>14.2f}")


if __name__ == "__main__":
    main()
