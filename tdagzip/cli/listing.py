"""Prints what compressed files hold, as a table or as JSON."""

import json
import os
import sys
from collections.abc import Iterable

from tdagzip._api.listing import Contents, Summary, add_shares, summarize
from tdagzip._api.options import Options
from tdagzip.cli import messages
from tdagzip.cli.files.handles import OpenFile, Place
from tdagzip.cli.messages import printable, warnings_about
from tdagzip.cli.request import Request, attempt, for_each_input
from tdagzip.cli.titles import title_of

_HEADINGS = ("compressed", "original", "ratio", "frames", "blocks", "memory", "method", "name")
_NUMBER_COLUMNS = 6


def run_all(paths: Iterable[str], request: Request, _options: Options) -> bool:
    """Print a row for each file that can be read, and return whether all could."""
    rows: list[tuple[str, Summary]] = []

    def add(_place: Place, source: OpenFile) -> None:
        verbose = messages.verbosity == messages.VERBOSE
        with warnings_about(source.name):
            rows.append((source.name, summarize(iter(source.read, b""), with_contents=verbose)))

    succeeded = for_each_input(paths, request, add)
    text = _as_json(rows) if request.json else _as_table(rows)
    encoding = sys.stdout.encoding if sys.stdout else "ascii"
    data = text.encode(encoding, "backslashreplace")
    return attempt(lambda: OpenFile(1, "stdout").write(data)) and succeeded


def _as_json(rows: list[tuple[str, Summary]]) -> str:
    """Pure ASCII, with no lone surrogate for a strict parser to refuse."""
    records = [
        {
            "file": os.fsencode(name).decode(errors="backslashreplace"),
            "compressed_bytes": one.compressed,
            "original_bytes": one.original,
            "ratio": round(one.original / one.compressed, 3),
            "frames": one.frames,
            "blocks": one.blocks,
            "memory_bytes": one.memory,
            "methods": one.methods,
            "priors": one.priors,
            "window_bytes": one.window,
            "parity_percent": one.parity,
            "patch_from": [{"bytes": size, "sha256_start": id.hex()} for size, id in one.bases],
        }
        | ({"contents": _contents_as_json(one.contents)} if one.contents else {})
        for name, one in rows
    ]
    return json.dumps(records, indent=2) + "\n"


def _contents_as_json(contents: Contents) -> list[dict[str, object]]:
    return [
        {
            "kind": kind,
            "title": title_of(kind),
            "compressed_bytes": compressed,
            "original_bytes": original,
        }
        for kind, (original, compressed) in _largest_first(contents)
    ]


def _largest_first(contents: Contents) -> list[tuple[str, tuple[int, int]]]:
    return sorted(contents.items(), key=lambda row: row[1], reverse=True)


def _as_table(rows: list[tuple[str, Summary]]) -> str:
    if not rows:
        return ""
    if len(rows) > 1:
        rows = [*rows, ("(total)", _total([one for _, one in rows]))]
    table: list[tuple[str, ...]] = [_HEADINGS]
    for name, one in rows:
        table.append(_cells(name, one))
        titled: Contents = {}
        add_shares(titled, ((title_of(kind), *sizes) for kind, sizes in one.contents.items()))
        table += (_kind_cells(title, *sizes) for title, sizes in _largest_first(titled))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = []
    for *cells, name in table:
        padded = (
            cell.rjust(widths[index]) if index < _NUMBER_COLUMNS else cell.ljust(widths[index])
            for index, cell in enumerate(cells)
        )
        lines.append("  ".join([*padded, name]) + "\n")
    return "".join(lines)


def _cells(name: str, one: Summary) -> tuple[str, ...]:
    """No cell but the name has a space in it, so that awk can split a row."""
    priors = "/".join(["prior", *one.priors])
    methods = (priors if method == "prior" else method for method in one.methods)
    patches = (f"patch/{base.digest[:4].hex()}" for base in one.bases)
    parity = [f"parity/{one.parity:g}%"] if one.parity else []
    return (
        str(one.compressed),
        str(one.original),
        f"{one.original / one.compressed:.2f}",
        str(one.frames),
        str(one.blocks),
        f"{-(-one.memory >> 20)}M",  # Rounded up, so that --memory-limit can be given just this.
        ",".join([*methods, *patches, *parity]) or "-",
        printable(name),
    )


def _kind_cells(title: str, original: int, compressed: int) -> tuple[str, ...]:
    ratio = f"{original / compressed:.2f}" if original and compressed else "-"
    return str(compressed), str(original), ratio, "-", "-", "-", "-", f"  {title}"


def _total(summaries: list[Summary]) -> Summary:
    contents: Contents = {}
    for one in summaries:
        add_shares(contents, ((kind, *sizes) for kind, sizes in one.contents.items()))
    return Summary(
        frames=sum(one.frames for one in summaries),
        blocks=sum(one.blocks for one in summaries),
        compressed=sum(one.compressed for one in summaries),
        original=sum(one.original for one in summaries),
        methods=tuple(dict.fromkeys(name for one in summaries for name in one.methods)),
        memory=max(one.memory for one in summaries),
        priors=tuple(dict.fromkeys(prior for one in summaries for prior in one.priors)),
        contents=contents,
        window=max(one.window for one in summaries),
        bases=tuple(dict.fromkeys(base for one in summaries for base in one.bases)),
    )
