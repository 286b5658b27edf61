"""Reads the headers of Netpbm's binary formats: PBM, PGM, PPM and PAM."""

import re

from tdagzip.encoder.budget import Search
from tdagzip.formats.bitmaps.detect.pages import File, of_one_page
from tdagzip.formats.bitmaps.layout import Layout

_NUMBER = rb"(?:\s|#[^\n\r]*+)++(\d{1,6})"
_HEADERS = {
    b"P4": re.compile(rb"..%b\s" % (2 * _NUMBER)),
    b"P5": re.compile(rb"..%b\s" % (3 * _NUMBER)),
    b"P6": re.compile(rb"..%b\s" % (3 * _NUMBER)),
    b"P7": re.compile(rb"..\n.*?\nENDHDR\n", re.DOTALL),
}
_PAM_FIELD = re.compile(rb"\n(WIDTH|HEIGHT|DEPTH|MAXVAL) +(\d{1,6})")
_LONGEST_HEADER = 1024


def read(data: bytes, start: int, _search: Search) -> File | None:
    magic = data[start : start + 2]
    if not (header := _HEADERS[magic].match(data, start, start + _LONGEST_HEADER)):
        return None
    if magic == b"P4":
        return of_one_page(Layout(int(header[1]), int(header[2]), 1, 1), header.end())
    if magic == b"P7":
        fields = dict(_PAM_FIELD.findall(header[0]))
        names = b"WIDTH", b"HEIGHT", b"MAXVAL", b"DEPTH"
        width, height, top, channels = (int(fields.get(name, 0)) for name in names)
    else:
        (width, height, top), channels = map(int, header.groups()), 3 if magic == b"P6" else 1
    depth = (top.bit_length() + 7) // 8 * 8
    return of_one_page(Layout(width, height, channels, depth), header.end())
