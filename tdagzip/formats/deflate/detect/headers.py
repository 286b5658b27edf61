"""Knows a deflate stream by the header before it and by its first bits.

The twin is formats/deflate/detect/headers.c.
"""

import re
from itertools import islice

from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import syntax
from tdagzip.formats.deflate.syntax import END, FIXED, STORED, BitReader

_LONGEST_NAME = 1024
_TOKENS_TRIED = 64
_ENCRYPTED, _HEADER_CRC, _EXTRA, _NAME, _COMMENT = 1, 2, 4, 8, 16
_FIRST_BYTES = re.compile(rb"PK\x03\x04|\x1f\x8b\x08|[\x08\x18(8HXhx]")


def next_header(data: bytes, start: int) -> tuple[int, int]:
    """Where the next header of zip, gzip or zlib starts and ends. Both are -1 if there is none."""
    while found := _FIRST_BYTES.search(data, start):
        end = _header_end(data, found.start())
        if end and plausible(data, end):
            return found.start(), end
        start = found.start() + 1
    return -1, -1


def _header_end(data: bytes, start: int) -> int:
    """0 if this is no header."""

    def field(place: int) -> int:
        return int.from_bytes(data[place : place + 2], "little")

    if data[start] == ord("P"):
        if field(start + 6) & _ENCRYPTED or field(start + 8) != 8:
            return 0
        return start + 30 + field(start + 26) + field(start + 28)
    if data[start] == 0x1F:
        flags, end = field(start + 3) & 0xFF, start + 10
        if flags & _EXTRA:
            end += 2 + field(end)
        for flag in _NAME, _COMMENT:
            if flags & flag and not (end := data.find(0, end, end + _LONGEST_NAME) + 1):
                return 0
        return end + (flags & _HEADER_CRC) if flags < 32 else 0
    flags = field(start + 1) & 0xFF
    return start + 2 if (data[start] << 8 | flags) % 31 == 0 and not flags & 32 else 0


def plausible(data: bytes, start: int) -> bool:
    """Whether a stream could begin here. Chance seldom makes a complete code or a fitting match."""
    bits = BitReader(data, 8 * start, len(data))
    kind = bits.take(3) >> 1
    try:
        if kind == STORED:
            syntax.read_stored(bits)
        elif kind == FIXED:
            done = 0
            for length, value in islice(
                syntax.read_tokens(bits, syntax.FIXED_HEADER), _TOKENS_TRIED
            ):
                if length > 1 and value > done:
                    return False
                done += length
        else:
            header = syntax.read_codes(bits, kind)
            if syntax.spare(header.run_lengths) or not header.literals[END]:
                return False
            if min(syntax.spare(header.literals), syntax.spare(header.distances)) < 0:
                return False
    except CorruptError:
        return False
    return not bits.overrun
