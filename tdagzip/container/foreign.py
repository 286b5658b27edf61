"""Names other programs' formats, so that an error can say what to use instead."""

from tdagzip.container.markers import MAGIC
from tdagzip.errors import ForeignError

# Each format's first bytes, its name, and the command that reads it.
_FORMATS = (
    (b"\x1f\x8b", "gzip", "gzip -d"),
    (b"\xfd7zXZ\x00", "xz", "xz -d"),
    (b"\x28\xb5\x2f\xfd", "zstd", "zstd -d"),
    (b"BZh", "bzip2", "bzip2 -d"),
    (b"BZ3v1", "bzip3", "bzip3 -d"),
    (b"\x04\x22\x4d\x18", "LZ4", "lz4 -d"),
    (b"LZIP", "lzip", "lzip -d"),
    (b"\x1f\x9d", "compress (.Z)", "gzip -d"),
    (b"PK\x03\x04", "zip", "unzip"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip", "7z x"),
)


def is_foreign(start: bytes) -> bool:
    """Whether no frame starts like this."""
    return not MAGIC.startswith(start[: len(MAGIC)])


def may_be_named(start: bytes) -> bool:
    """Whether more bytes could complete the signature of a known format."""
    return any(magic.startswith(start) and magic != start for magic, _, _ in _FORMATS)


def error_for(start: bytes) -> ForeignError:
    """The error for foreign data that starts like this."""
    for magic, name, command in _FORMATS:
        if start.startswith(magic):
            return ForeignError(f"not in .tdz format: this is {name} data; try `{command}`")
    return ForeignError("not in .tdz format")
