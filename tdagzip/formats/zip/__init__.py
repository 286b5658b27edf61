"""Zip files: where members lie, and central directories. See docs/format/zip.md."""

import struct

SIGNATURE, SIGNATURE_AT = b"PK\3\4", 0  # Of a local header.
HAS_DESCRIPTOR = 8  # The checksum and sizes then follow the data, just before the next header.

_STORED, _DEFLATED = 0, 8
_LENGTHS_AT, _SUMMARY_BYTES, _LONGEST_NAME = 26, 12, 1024


def file_at(data: bytes, place: int, limit: int) -> tuple[bytes, int, int] | None:
    """A guess at the name, start and end, up to `limit`, of the file whose header is at `place`.

    A deflated file is taken to be unpacked by now, which cuts its checksum and sizes.
    """
    flags, method = struct.unpack_from("<2H", data, place + 6)
    is_cut = method == _DEFLATED and not flags & HAS_DESCRIPTOR
    place += _LENGTHS_AT - _SUMMARY_BYTES * is_cut
    name_length, extra_length = struct.unpack_from("<2H", data, place)
    name = data[place + 4 : place + 4 + min(name_length, _LONGEST_NAME)]
    if method not in (_STORED, _DEFLATED) or not 0 < name_length <= _LONGEST_NAME or 0 in name:
        return None
    return name, place + 4 + name_length + extra_length, limit
