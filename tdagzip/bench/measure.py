"""Runs a compressor both ways, and holds what was measured."""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import NamedTuple

from tdagzip.bench.contenders import Contender


class ContenderError(Exception):
    """A compressor failed, or did not give back the bytes that it was given."""


class Result(NamedTuple):
    """One compressor on one input. Speeds are in 10^6 original bytes a second."""

    contender: Contender
    original_size: int
    compressed_size: int
    compress_seconds: float
    decompress_seconds: float

    @property
    def percent(self) -> float:
        return 100 * self.compressed_size / self.original_size

    @property
    def compress_speed(self) -> float:
        return self.original_size / self.compress_seconds / 1e6

    @property
    def decompress_speed(self) -> float:
        return self.original_size / self.decompress_seconds / 1e6


class Entry(NamedTuple):
    """Every compressor's result on one file, or on all of them together."""

    path: str | None  # None for a total.
    label: str  # What people see. It holds only printable characters.
    results: Sequence[Result]

    @property
    def size(self) -> int:
        return self.results[0].original_size


def measure(contender: Contender, text: bytes, repeat: int = 1) -> Result:
    """Compress `text` and restore it, `repeat` times, and keep the best time for each."""
    compress_times, decompress_times = [], []
    for _ in range(repeat):
        code, seconds = _timed(contender.encode, text, f"{contender.name} failed to compress")
        compress_times.append(seconds)
        restored, seconds = _timed(
            contender.decode, code, f"{contender.name} failed to decode its own output"
        )
        decompress_times.append(seconds)
        if restored != text:
            raise ContenderError(f"MISMATCH: {contender.name} did not restore the original bytes")
    return Result(contender, len(text), len(code), min(compress_times), min(decompress_times))


def warm_up(contender: Contender) -> None:
    """Pay for imports before the clock runs, and find a broken program before any long work."""
    measure(contender, b"a model predicts the next symbol from the ones before it " * 4)


def _timed(function: Callable[[bytes], bytes], data: bytes, failure: str) -> tuple[bytes, float]:
    start = perf_counter()
    try:
        output = function(data)
    except MemoryError as error:
        raise ContenderError(f"{failure}: out of memory") from error
    except Exception as error:  # Each library has errors of its own, with no common base.
        raise ContenderError(f"{failure}: {error}") from error
    return output, perf_counter() - start


def total(entries: Sequence[Entry]) -> Entry:
    """Add up sizes and times, so that each file counts in proportion to its length."""
    results = [
        Result(
            column[0].contender,
            sum(result.original_size for result in column),
            sum(result.compressed_size for result in column),
            sum(result.compress_seconds for result in column),
            sum(result.decompress_seconds for result in column),
        )
        for column in zip(*(entry.results for entry in entries), strict=True)
    ]
    files = "1 file" if len(entries) == 1 else f"{len(entries):,} files"
    return Entry(None, f"Total of {files}", results)
