"""Writes results for programs: as JSON, or as CSV."""

import csv
import io
import json
import os
import re
from collections.abc import Sequence

from tdagzip import __version__, _native
from tdagzip.bench.measure import Entry
from tdagzip.bench.paper import Sample

Record = dict[str, str | float | None]


def records(entry: Entry, sample: Sample | None = None) -> list[Record]:
    """A record for each of an entry's results. A `sample` adds the paper's figures."""
    return [
        {
            "method": result.contender.name,
            "original_bytes": result.original_size,
            "compressed_bytes": result.compressed_size,
            "percent": round(result.percent, 3),
            "compress_seconds": round(result.compress_seconds, 9),
            "decompress_seconds": round(result.decompress_seconds, 9),
            "compress_mb_per_s": float(f"{result.compress_speed:.4g}"),
            "decompress_mb_per_s": float(f"{result.decompress_speed:.4g}"),
            "percent_1992": sample.percent_1992.get(result.contender.name) if sample else None,
        }
        for result in entry.results
    ]


def as_json(
    files: Sequence[tuple[Entry, Sample | None]], total: Entry, left_out: Sequence[str]
) -> str:
    """One object. It is pure ASCII, so a terminal obeys nothing in it."""
    document = {
        "version": __version__,
        "kernel": _native.kernel(),
        "results": [
            {"file": _unicode(entry.path or ""), **record}
            for entry, sample in files
            for record in records(entry, sample)
        ],
        "totals": records(total),
        "left_out": [_unicode(path) for path in left_out],
    }
    return json.dumps(document, indent=2) + "\n"


def _unicode(path: str) -> str:
    """Strict parsers refuse the lone surrogates by which Python carries bytes that aren't UTF-8."""
    return os.fsencode(path).decode(errors="backslashreplace")


def as_csv(files: Sequence[tuple[Entry, Sample | None]]) -> str:
    """A row for each file and method."""
    rows = [
        {"file": _inert(entry.label) if entry.path else None, **record}
        for entry, sample in files
        for record in records(entry, sample)
    ]
    output = io.StringIO()
    # Every name is quoted, because some spreadsheets also split cells at a semicolon.
    writer = csv.DictWriter(output, rows[0], quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue()


def _inert(path: str) -> str:
    """A spreadsheet takes "=1+1" for a formula and "3-4" for a date, but "./=1+1" for text.

    Unlike the usual apostrophe, this prefix leaves a path that still names the file.
    """
    return path if path[0].isalpha() or re.match(r"\.{0,2}[/\\]", path) else f"./{path}"
