"""Shaded rows as one HTML page, which has no script and may fetch nothing."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from html import escape

from tdagzip.apps.explain.odd import OddLine
from tdagzip.apps.explain.shading import LEGEND, Row, Totals
from tdagzip.apps.explain.showing import visible

_ROWS_A_PART = 100  # A browser lays out only the parts that are in view.
_LONGEST_QUOTED = 200
# A page has a tag for every few bytes, so the tags are short: one for each shade.
_TAGS = ("", "i", "u", "s", "b")
_STYLE = """
body { display: flex; flex-direction: column; margin: 1em 2em; font: 15px system-ui, sans-serif;
  color: #111; background: #fff }
header { order: -1; margin-bottom: 1em }
h1 { font-size: 1.4em; overflow-wrap: anywhere }
h2 { font-size: 1.1em }
main p, td { font: 13px/18px ui-monospace, monospace; white-space: pre-wrap;
  overflow-wrap: anywhere }
section { content-visibility: auto; contain-intrinsic-size: auto 1800px }
main p { margin: 0; padding-left: 19ch; min-height: 18px; unicode-bidi: isolate }
main p::before { content: attr(title); float: left; margin-left: -19ch; color: #666 }
p:target { outline: 2px solid #06c; outline-offset: -2px; scroll-margin: 30vh }
th, td { padding: 0 1.5ch 0 0; text-align: right; vertical-align: top }
td:not(:last-child) { white-space: nowrap }
th:last-child, td:last-child { text-align: left }
i, u, s, b { font: inherit; text-decoration: none }
i { background: #fff6c4 } u { background: #ffdd87 } s { background: #ffaf5f }
b { background: #ff7a6b }
"""


def page(name: str, rows: Iterable[Row], totals: Totals, odd: Sequence[OddLine]) -> Iterator[str]:
    """The page in pieces. `totals` and `odd` are read last, so `rows` may fill them as it runs."""
    title = escape(visible(name))
    digest = b64encode(sha256(_STYLE.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'"
    yield (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{title}: where the bits went</title><style>{_STYLE}</style></head><body><main>"
    )
    yield "<section>"
    for number, row in enumerate(rows, start=1):
        yield _row(row) + "</section><section>" * (number % _ROWS_A_PART == 0)
    keys = " ".join(_paint(shade, f"\xa0{name}\xa0") for shade, name in enumerate(LEGEND))
    yield "</section></main>"
    yield f"<header><h1>{title}</h1><p>{totals}</p><p>Bits for a character: {keys}</p>"
    if odd:
        yield "<h2>Most surprising</h2><table><tr><th>place<th>score<th>bits<th>text"
        for line in odd:
            yield (
                f'<tr><td><a href="#L{line.number}">{line.number}</a><td>{line.score:.1f}'
                f"<td>{line.bits:.1f}<td>{_quote(line)}"
            )
        yield "</table>"
    yield "<h2>The file, with the bits of each row</h2></header></body></html>\n"


def _quote(line: OddLine) -> str:
    """The part of a line around its surprising field."""
    before, field, after = line.parts()
    if len(before) > _LONGEST_QUOTED:
        before = "…" + before[-_LONGEST_QUOTED:]
    marked = _paint(len(_TAGS) - 1, field[:_LONGEST_QUOTED]) if field else ""
    return escape(before) + marked + escape(after[:_LONGEST_QUOTED])


def _row(row: Row) -> str:
    text = "".join(_paint(*run) for run in row.runs)
    return f'<p id="L{row.number}" title="{row.number:8} {row.bits:8.1f}">{text}</p>'


def _paint(shade: int, text: str) -> str:
    text, tag = escape(text, quote=False), _TAGS[shade]
    return f"<{tag}>{text}</{tag}>" if shade else text
