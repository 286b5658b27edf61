"""The tar format, in its ustar, GNU and pax forms."""

import re

RECORD = 512
SIGNATURE, SIGNATURE_AT = b"ustar", 257
_NAME_BYTES, _SIZE_AT, _SIZE = 100, 124, rb" *([0-7]{1,11})[ \0]"


def is_header(data: bytes) -> bool:
    """Whether `data` seems to start with a tar's header. headers.py makes sure."""
    return data.startswith(SIGNATURE, SIGNATURE_AT)


def file_at(data: bytes, place: int, limit: int) -> tuple[bytes, int, int] | None:
    """A guess at the name, start and end, up to `limit`, of the file whose header is at `place`."""
    if not (size := re.match(_SIZE, data[place + _SIZE_AT : place + SIGNATURE_AT])):
        return None
    name, start = data[place : place + _NAME_BYTES].partition(b"\0")[0], place + RECORD
    return name, start, min(start + int(size[1], 8), limit)
