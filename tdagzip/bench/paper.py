"""Figure 5 of Laird's 1992 paper, and the samples that stand in for its unpublished files."""

from pathlib import Path
from typing import NamedTuple

METHODS = ("mix", "tdag:all", "alz:all", "definitions:all", "gzip", "lzw", "fgk")


class Sample(NamedTuple):
    """One row of the figure. Its percentages are keyed by our names for the three programs."""

    language: str
    file_name: str
    size_1992: int
    percent_1992: dict[str, float]


SAMPLES = (
    Sample("C", "sample.c", 4301, {"tdag:huffman": 46.1, "lzw": 45.9, "fgk": 60.6}),
    Sample("English", "sample.txt", 13334, {"tdag:huffman": 51.7, "lzw": 53.2, "fgk": 60.3}),
    Sample("Lisp", "sample.lisp", 70101, {"tdag:huffman": 33.4, "lzw": 38.0, "fgk": 41.5}),
)


def corpora() -> Path:
    """The samples' folder: beside this file in a wheel, and at the top of a checkout."""
    here = Path(__file__).resolve().parent
    return here / "corpora" if (here / "corpora").is_dir() else here.parents[1] / "corpora"
