"""The tar format, in its ustar, GNU and pax forms."""

RECORD = 512
_MAGIC, _MAGIC_AT = b"ustar", 257


def is_header(data: bytes) -> bool:
    """Whether `data` seems to start with a tar's header. headers.py makes sure."""
    return data.startswith(_MAGIC, _MAGIC_AT)
