"""A stream's wrapper states its checksum and sizes. Those can be worked out, so they are cut."""

import struct
import zlib

from tdagzip.errors import CorruptError

# Where they are: after the stream, as each format has them, or in a zip member's header.
NONE, ZLIB, GZIP, ZIP_AFTER, ZIP_BEFORE = range(5)

_ZIP_HEADER = b"PK\3\4"
_ZIP_FIELDS = 14  # Their place in the header.
_LONGEST_ZIP_HEADER = 1024


def fields(form: int, contents: bytes, packed_size: int) -> bytes:
    """The bytes that a wrapper of this form should have."""
    if form == NONE:
        return b""
    if form == ZLIB:
        return zlib.adler32(contents).to_bytes(4, "big")
    if form == GZIP:
        return struct.pack("<2I", zlib.crc32(contents), len(contents))
    summary = struct.pack("<3I", zlib.crc32(contents), packed_size, len(contents))
    return summary if form == ZIP_BEFORE else b"PK\7\x08" + summary


def wrapped(form: int, before: bytes, packed: bytes, contents: bytes) -> list[bytes]:
    """The stream with the bytes before it, and with the fields that were cut."""
    own = fields(form, contents, len(packed))
    if form != ZIP_BEFORE:
        return [before, packed, own]
    if (place := zip_place(before)) < 0:
        raise CorruptError("a deflate stream has no zip header")
    return [before[:place], own, before[place:], packed]


def zip_place(before: bytes) -> int:
    """Where the fields belong in the last zip header of `before`, or -1."""
    start = before.rfind(_ZIP_HEADER, -_LONGEST_ZIP_HEADER)
    return start + _ZIP_FIELDS if 0 <= start <= len(before) - _ZIP_FIELDS else -1
