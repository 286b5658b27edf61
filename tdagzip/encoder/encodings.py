"""Notices signs of UTF-16 and of other line ends, so that only such text is searched for them."""

import re

from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.encoder.survey import WINDOW, Counts
from tdagzip.formats import RECODE, tar
from tdagzip.formats.streams import TEXTS, Kind

# The models learn CRLF as well as LF. Only a mixture costs more, as its two halves share less.
_RAREST_END = 16  # An end counts if it is in one window of so many.

_FEWEST_BLANKS = 32  # More than a window of tar's headers has.
_UTF16_START = rb"\xff\xfe|\xfe\xff|\0?(?:[\t\n\r -~]\0){8}"


def with_padded_utf16(labels: list[int], windows: list[Counts], data: bytes) -> list[int]:
    """Also label as UTF-16 the windows where a tar has some, though its padding hides that."""
    return [
        Kind.UTF16 if window.wide_blanks > _FEWEST_BLANKS and _has_member(data, place) else label
        for place, (label, window) in enumerate(zip(labels, windows, strict=True))
    ]


def recoding(route: Route, data: bytes, families: dict[int, int], level: int) -> Route:
    """`route`, after recoding if that may pay. `families` has its windows' first labels."""
    utf16 = Kind.UTF16 in families.values()
    is_text = route.type.kind in TEXTS
    line_ends = is_text and LEVELS[level].recodes_line_ends and _has_other_ends(data, families)
    if not utf16 and not line_ends:
        return route
    search = RECODE.detector.Choice(utf16, line_ends, route.type, level)
    return Route(route.type, RECODE, search, then=route)


def _has_member(data: bytes, place: int) -> bool:
    """Whether a header in this window is followed by the start of some UTF-16."""
    magic = data.find(tar.SIGNATURE, place * WINDOW, (place + 1) * WINDOW)
    while magic >= 0:
        start = magic - tar.SIGNATURE_AT + tar.RECORD
        if re.compile(_UTF16_START).match(data, start):
            return True
        magic = data.find(tar.SIGNATURE, start, (place + 1) * WINDOW)
    return False


def _has_other_ends(data: bytes, places: dict[int, int]) -> bool:
    """To judge by the first CR and the first LF in each window."""
    if b"\r" not in data:
        return False
    cr = crlf = lf = 0
    for start in (place * WINDOW for place in places):
        if (found := data.find(b"\r", start, start + WINDOW)) >= 0:
            cr += not data.startswith(b"\n", found + 1)
        if (found := data.find(b"\n", start, start + WINDOW)) >= 0:
            is_pair = data.endswith(b"\r", 0, found)
            crlf, lf = crlf + is_pair, lf + (not is_pair)
    return _RAREST_END * max(cr, min(crlf, lf)) >= len(places)
