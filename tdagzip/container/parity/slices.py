"""Puts rows into slices, each with its check. slices.c is the twin."""

import struct
import zlib

from tdagzip import _native
from tdagzip.container.parity.reed_solomon import ROW

WORD = struct.Struct("<I")
LABEL = 22


def checksums_of(rows: bytes) -> bytes:
    """The CRC-32 of each row, as a word."""
    if _native.kernel() == "avx2" and (checksums := _native.core.parity_checksums(rows)):
        return checksums
    view = memoryview(rows)
    return b"".join([WORD.pack(zlib.crc32(view[at : at + ROW])) for at in range(0, len(rows), ROW)])


def slices_of(
    rows: bytes, skipped: int, checksums: bytes, first: int, id: int, labels: bytes, spacing: int
) -> bytes:
    """A slice for each checksum, numbered from `first`, of the rows after those `skipped`.

    Those whose numbers are multiples of `spacing` take one of the `labels`, while they last.
    """
    if _native.in_use():
        return _native.core.parity_slices(rows, skipped, checksums, first, id, labels, spacing)
    parts: list[bytes] = []
    for count, (checksum,) in enumerate(WORD.iter_unpack(checksums)):
        at, number, label = (skipped + count) * ROW, first + count, b""
        if not number % spacing:
            label, labels = labels[:LABEL], labels[LABEL:]
        parts += label, rows[at + len(label) : at + ROW], WORD.pack(checksum ^ id ^ number)
    return b"".join(parts)
