"""Lays results out for people: as plain text, or as Markdown."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.bench.contenders import FAMILIES
from tdagzip.bench.measure import Entry, total
from tdagzip.bench.paper import SAMPLES

WIDTH = 80
MOST_KINDS = 15
_BY_KIND = ("mix", "xz", "zstd")


class Table(NamedTuple):
    """The first row is the heading. Only `name` may hold a user's text."""

    name: str
    caption: str
    rows: list[list[str]]


class Page(NamedTuple):
    tables: list[Table]
    notes: list[str]


def paper_page(entries: Sequence[Entry]) -> Page:
    """Figure 5, turned on its side so that any number of methods fits a terminal."""
    heading, sizes = ["method"], ["original bytes"]
    rows = [[result.contender.name] for result in entries[0].results]
    for sample, entry in zip(SAMPLES, entries, strict=True):
        heading += [sample.language, "1992"]
        sizes += [f"{entry.size:,}", f"{sample.size_1992:,}"]
        for row, result in zip(rows, entry.results, strict=True):
            printed = sample.percent_1992.get(result.contender.name)
            row += [f"{result.percent:.1f}", f"{printed:.1f}" if printed else ""]
    note = (
        "The 1992 columns are Figure 5 of Laird's paper, for TDAG, compress (LZW) and compact"
        " (FGK). Its files were never published, so the other columns are for our samples of like"
        " size. Each of those figures counts a whole output that was decoded again."
    )
    caption = "Compressed size, in % of the original (smaller is better)"
    return Page([Table("", caption, [heading, sizes, *rows])], [note])


def files_page(entries: Sequence[Entry]) -> Page:
    """A table for each entry, smallest output first."""
    note = "Every output was decoded again and compared. Speeds are for one thread."
    families = dict.fromkeys(result.contender.family for result in entries[0].results)
    if programs := [name for name in families if FAMILIES[name].program]:
        note += f" They include the time to start a process for: {', '.join(programs)}."
    return Page([_file_table(entry) for entry in entries], [note])


def kinds_table(entries: Sequence[Entry]) -> Table:
    """A row for each common ending of the files' names, with tdagzip's size beside its peers'."""
    kinds: dict[str, list[Entry]] = {}
    for entry in entries:
        ending = re.search(r"[^/\\](\.[a-z0-9]{1,8})\Z", (entry.path or "").lower())
        kinds.setdefault(ending[1] if ending else "other", []).append(entry)
    by_size = sorted(kinds.keys() - {"other"}, key=lambda kind: (-total(kinds[kind]).size, kind))
    for rare in by_size[MOST_KINDS:]:
        kinds.setdefault("other", []).extend(kinds.pop(rare))
    contenders = [result.contender for result in entries[0].results]
    shown = [place for place, one in enumerate(contenders) if one.family in _BY_KIND]
    shown = (shown if len(shown) > 1 else list(range(len(contenders))))[:4]
    rows = [["kind", "files", "bytes", *(contenders[place].name for place in shown), "smallest"]]
    for kind in filter(kinds.__contains__, [*by_size, "other"]):
        overall = total(kinds[kind])
        best = min(overall.results, key=lambda result: result.compressed_size).contender.name
        percents = (f"{overall.results[place].percent:.2f}" for place in shown)
        rows.append([kind, f"{len(kinds[kind]):,}", f"{overall.size:,}", *percents, best])
    return Table("", "By kind, in % of the original", rows)


def _file_table(entry: Entry) -> Table:
    rows = [["method", "bytes", "%", "bits/byte", "compress MB/s", "decompress MB/s"]]
    rows += [
        [
            result.contender.name,
            f"{result.compressed_size:,}",
            f"{result.percent:.2f}",
            f"{8 * result.compressed_size / result.original_size:.3f}",
            _speed(result.compress_speed),
            _speed(result.decompress_speed),
        ]
        for result in sorted(entry.results, key=lambda result: result.compressed_size)
    ]
    size = "1 byte" if entry.size == 1 else f"{entry.size:,} bytes"
    if entry.path is None:
        return Table("", f"{entry.label}: {size}", rows)
    return Table(entry.label, f": {size}", rows)


def _speed(speed: float) -> str:
    return f"{speed:,.2f}" if speed >= 0.005 else "<0.01"


def as_text(page: Page) -> str:
    """Aligned columns. Names are captions, so that their length and script move no column."""
    alike: dict[tuple[str, ...], list[list[str]]] = {}  # Tables with one heading line up.
    for table in page.tables:
        alike.setdefault(tuple(table.rows[0]), []).extend(table.rows)
    widths_under = {heading: _widths(rows) for heading, rows in alike.items()}
    parts = []
    for table in page.tables:
        heading, *body = table.rows
        widths = widths_under[tuple(heading)]
        rows = [heading, ["-" * width for width in widths], *body]
        lines = ["  ".join(_padded(row, widths)).rstrip() for row in rows]
        parts.append("\n".join([table.name + table.caption, *lines]))
    return "\n\n".join([*parts, *(textwrap.fill(note, WIDTH) for note in page.notes)]) + "\n"


def as_markdown(page: Page) -> str:
    """The tables of GitHub's Markdown."""
    parts = []
    for table in page.tables:
        widths = _widths(table.rows)
        heading, *body = (_padded(row, widths) for row in table.rows)
        rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
        parts.append((_code_span(table.name) if table.name else "") + table.caption)
        parts.append("\n".join(f"| {' | '.join(row)} |" for row in [heading, rule, *body]))
    return "\n\n".join([*parts, *page.notes]) + "\n"


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*rows, strict=True)]


def _padded(row: list[str], widths: list[int]) -> list[str]:
    return [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]


def _code_span(text: str) -> str:
    """Nothing in a code span is markup, and only a run of backticks as long as its own ends it."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    # A renderer drops one space from each end, if both ends have one.
    gap = " " if text[0] in "` " or text[-1] in "` " else ""
    return f"{fence}{gap}{text}{gap}{fence}"
