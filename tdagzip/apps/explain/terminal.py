"""Shaded rows for a terminal or a pipe."""

from collections.abc import Iterable, Iterator
from unicodedata import category, east_asian_width

from tdagzip.apps.explain.odd import OddLine
from tdagzip.apps.explain.shading import LEGEND, Row, Totals

# Black on yellow to red, from the 256 colours. Setting both reads well on dark and light screens.
_BACKGROUNDS = (230, 222, 215, 203)
_STARTS = ("", *(f"\x1b[38;5;16;48;5;{number}m" for number in _BACKGROUNDS))
_RESET = "\x1b[0m"
_MARKS = " .:*#"
_DARKEST = len(_BACKGROUNDS)
_FARTHEST_MARK = 160  # Further along, the line has wrapped, and a mark would stand under nothing.


def shaded(rows: Iterable[Row], totals: Totals, *, color: bool) -> Iterator[str]:
    """Each row after its number and its bits, then the totals.

    Without colour, a row that holds a surprise has a row of marks under it.
    """
    for row in rows:
        margin = f"{row.number:7} {row.bits:7.1f}  "
        if color:
            yield margin + "".join(_paint(*run) for run in row.runs)
            continue
        yield margin + "".join(text for _, text in row.runs)
        if marks := "".join(_underline(*run) for run in row.runs).rstrip():
            yield " " * len(margin) + marks
    if totals.size:
        if color:
            keys = [_paint(shade, f" {name} ") for shade, name in enumerate(LEGEND)]
        else:
            keys = [f" {mark} {name}" for mark, name in zip(_MARKS, LEGEND, strict=True)][1:]
        yield ""
        yield "Bits for a character: " + " ".join(keys)
    yield str(totals)


def marked(line: OddLine, *, color: bool) -> Iterator[str]:
    """An odd line with its field shaded or, without colour, with a row of marks under the field."""
    margin = f"{line.number:7} {line.score:7.1f} {line.bits:7.1f}  "
    before, field, after = line.parts()
    if color and line.field:
        yield margin + before + _paint(_DARKEST, field or " ") + after
        return
    yield margin + before + field + after
    if line.field and len(before) > _FARTHEST_MARK:
        yield f"{' ' * len(margin)}# at character {line.field.start + 1}: {field or 'the end'}"
    elif line.field:
        yield " " * len(margin) + _underline(0, before) + _underline(_DARKEST, field or " ")


def _paint(shade: int, text: str) -> str:
    return _STARTS[shade] + text + _RESET if shade else text


def _underline(shade: int, text: str) -> str:
    mark = _MARKS[shade]
    if text.isascii() and "\t" not in text:
        return mark * len(text)
    return "".join(char if char == "\t" else mark * _width(char) for char in text)


def _width(char: str) -> int:
    return 0 if category(char) in ("Mn", "Me") else 1 + (east_asian_width(char) in "WF")
