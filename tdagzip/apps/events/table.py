"""Finds the table among a file's rows: what is above it, its header, and what is below it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.apps.events.layout import EventLayout, Note
from tdagzip.apps.events.rows import SAMPLE_ROWS, Row, fold, split, usual
from tdagzip.apps.text import InputError

_FIGURE = re.compile(r"[-+]?[.,]?\d|.*\d:\d\d|.*\b\d{4}$")  # A number, a date or a time.
_RULE = re.compile(r"[-=_+:| ]{2,}")
_TOTAL = re.compile(r"(grand )?totals?\b", re.IGNORECASE)


class Table(NamedTuple):
    """The chosen columns of a table, the events' before the times'."""

    names: list[str] | None  # None if there is no header.
    rows: list[Row]


def read_table(text: str, layout: EventLayout, note: Note) -> Table:
    """The columns that `layout` asks for."""
    wanted = [*layout.columns, *layout.time_columns]
    names = [one for one in wanted if not one.isdecimal()]
    least_width = max([len(set(wanted)), *(int(one) for one in wanted if one.isdecimal())])
    rows = split(text, layout.delimiter, names, least_width)
    if not rows:
        return Table(None, [])
    header, body = _by_names(rows, names) if names else _by_shape(rows, layout.header, note)
    if header:
        if body and _RULE.fullmatch("".join(body[0].cells)):
            del body[0]
        body = [row for row in body if row.cells != header.cells]  # As in files that were joined.
    body = _without_remarks(body, note)
    width = max(len(row.cells) for row in ([header, *body] if header else rows))
    indexes = [_index(one, header, width) for one in wanted]
    if header and names:
        _require_alignment(header, body)
    return Table(
        [header.cell(index) for index in indexes] if header else None,
        [Row(row.line, [row.cell(index) for index in indexes]) for row in body],
    )


def _by_names(rows: list[Row], names: Sequence[str]) -> tuple[Row, list[Row]]:
    """The header is the row with the names. A title or a legend may have them too, but is short."""
    sample = rows[:SAMPLE_ROWS]
    enough = usual(row.filled for row in sample)
    if found := [i for i, row in enumerate(sample) if row.has(names)]:
        at = next((i for i in found if rows[i].filled >= enough), found[0])
        return rows[at], rows[at + 1 :]
    header, body = _by_shape(rows, None, lambda _: None)
    likeliest = header or (body or rows)[0]
    missing = next(name for name in names if not likeliest.has([name]))
    shown = ", ".join(f"'{cell[:40]}'" for cell in likeliest.cells[:20])
    raise InputError(
        f"no column is named '{missing}'; line {likeliest.line} has {shown}. "
        "Give one of those, or a column's number"
    )


def _by_shape(rows: list[Row], has_header: bool | None, note: Note) -> tuple[Row | None, list[Row]]:
    """With no name to look for, a header is words above a column of figures, or above repeats."""
    sample = rows[:SAMPLE_ROWS]
    enough = min(2, usual(row.filled for row in sample))
    width = usual(len(row.cells) for row in sample if row.filled >= enough)
    full = [row for row in sample if row.filled >= enough and len(row.cells) >= width] or sample
    figures = [
        index
        for index in range(width)
        if 2 * sum(bool(_FIGURE.match(row.cell(index))) for row in full[1:]) >= len(full)
    ]
    if figures:
        first = next(
            (row for row in full if all(_FIGURE.match(row.cell(i) or "0") for i in figures)
             and row.cell(figures[0])),
            full[0],
        )  # fmt: skip
        above = [row for row in full if row.line < first.line and _is_words(row, figures)]
        if above and has_header is not False:
            header = max(reversed(above), key=lambda row: row.filled)
            return header, rows[rows.index(header) + 1 :]
    # A short row is a title, unless it is like the rows below it.
    starts = {row.cells[0] for row in full[1:]} - {""}
    start = next(
        i
        for i, row in enumerate(rows)
        if row is full[0] or row.cells[0] in starts or (0 in figures and row.cells[0][:1].isdigit())
    )
    if start:
        note(f"left out what is above line {rows[start].line}, as a title")
    top, rest = rows[start], rows[start + 1 :]
    if has_header is None and rest and not figures:
        columns = [Counter(row.cell(index) for row in rest) for index in range(width)]
        if not any(top.cell(index) in column for index, column in enumerate(columns)):
            has_header = any(2 * len(column) <= len(rest) for column in columns)
            taken, other = ("the header", "--no-header") if has_header else ("data", "--header")
            note(f"took line {top.line} as {taken}; if it is not, give {other}")
    return (top, rest) if has_header else (None, [top, *rest])


def _is_words(row: Row, figures: Sequence[int]) -> bool:
    cells = [row.cell(index) for index in figures]
    return any(map(str.isalpha, "".join(cells))) and not any(map(_FIGURE.match, cells))


def _without_remarks(body: list[Row], note: Note) -> list[Row]:
    """Drop comments, and a count or a total below the table."""
    if usual(row.filled for row in body[:SAMPLE_ROWS]) < 2:
        return body
    body = [row for row in body if row.filled > 1 or not row.cells[0].startswith("#")]
    starts = Counter(row.cells[0] for row in body)
    while body and starts[first := body[-1].cells[0]] == 1:
        if not (first and body[-1].filled == 1) and not _TOTAL.match(first):
            break
        line = body.pop().line
        if re.findall(r"\d+", first) != [str(len(body))]:  # A true count of the rows is no guess.
            note(f"left out line {line}, '{first[:40]}', as a footer")
    return body


def _index(wanted: str, header: Row | None, width: int) -> int:
    if wanted.isdecimal():
        if not 1 <= int(wanted) <= width:
            raise InputError(f"there is no column {wanted}: they run from 1 to {width}")
        return int(wanted) - 1
    cells = header.cells if header else []
    found = [i for i, cell in enumerate(cells) if cell == wanted]
    found = found or [i for i, cell in enumerate(cells) if fold(cell) == fold(wanted)]
    if len(found) > 1:
        raise InputError(
            f"columns {found[0] + 1} and {found[1] + 1} are both named '{wanted}'; give a number"
        )
    return found[0]


def _require_alignment(header: Row, body: Sequence[Row]) -> None:
    for row in body:
        if any(row.cells[len(header.cells) :]):
            raise InputError(
                f"line {row.line} has {len(row.cells)} fields, but the header has "
                f"{len(header.cells)}; quote the field that holds a delimiter, or give the "
                "columns by number"
            )
