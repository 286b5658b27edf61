"""Cuts a block into lines, and each line into runs of characters that cost about the same."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from tdagzip.apps.explain.blocks import ROW, Block, characters
from tdagzip.apps.explain.costs import block_costs
from tdagzip.apps.explain.showing import visible

STEPS = (1, 2, 4, 8)  # The bits at which a character takes the next shade.
LEGEND = ("under 1", "1 to 2", "2 to 4", "4 to 8", "8 or more")

_shade = partial(bisect_right, STEPS)
_RUN = re.compile(b"|".join(b"%c+" % shade for shade in range(len(LEGEND))))


class Row(NamedTuple):
    """A line with its number, or binary data with its offset. A run is a shade and visible text."""

    number: int
    bits: float
    runs: list[tuple[int, str]]


class Totals:
    """Counts what has been measured."""

    def __init__(self) -> None:
        self.size = 0
        self.bits = 0.0

    def add(self, size: int, bits: float) -> None:
        self.size += size
        self.bits += bits

    def __str__(self) -> str:
        if not self.size:
            return "0 bytes cost 0 bits"
        return (
            f"{self.size:,} bytes cost {self.bits:,.0f} bits ({self.bits / 8:,.0f} bytes),"
            f" {self.bits / self.size:.2f} bits a byte"
        )


def rows(block: Block, level: int, baseline: bytes, totals: Totals) -> Iterator[Row]:
    """The rows of `block`, which is added to `totals`."""
    data = block.data
    bits = block_costs(data, level, baseline)
    totals.add(len(data), sum(bits))
    if block.binary:
        for start in range(0, len(data), ROW):
            own, cells = bits[start : start + ROW], data[start : start + ROW]
            runs = [(_shade(cost), f"{byte:02x} ") for cost, byte in zip(own, cells, strict=True)]
            yield Row(block.first + start, sum(own), [*runs, (0, " " + as_ascii(cells))])
        return
    start, number = 0, block.first
    while start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        own = bits[start:end]
        yield Row(number, sum(own), _runs(characters(data[start:end]), own))
        start, number = end, number + 1


def as_ascii(data: bytes) -> str:
    """As a hex dump shows bytes."""
    return re.sub(rb"[^ -~]", b".", data).decode()


def _runs(line: str, bits: Sequence[float]) -> list[tuple[int, str]]:
    shades = bytes(map(_shade, bits if len(line) == len(bits) else _by_character(line, bits)))
    if line.endswith("\n"):  # An early end can be the surprise, so it shows as a shaded space.
        line = line[:-1] + " " * bool(shades[-1])
    runs = _RUN.finditer(shades, 0, len(line))
    return [(shades[run.start()], visible(line[run.start() : run.end()])) for run in runs]


def _by_character(line: str, bits: Sequence[float]) -> Iterator[float]:
    end = 0
    for char in line:
        start, end = end, end + len(char.encode(errors="surrogateescape"))
        yield sum(bits[start:end])
