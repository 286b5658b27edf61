"""Names other programs' formats, so that an error can say what to use instead."""

import os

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

# What --convert reads. These signatures are longer, so that no text passes for one.
_BZIP2_FIRST = (b"1AY&SY", b"\x17\x72\x45\x38\x50\x90")  # A block, or an empty stream's end.
_SKIPPABLE = tuple(bytes([0x50 + low]) + b"\x2a\x4d\x18" for low in range(16))
_CONVERTIBLE = {
    "gzip": (b"\x1f\x8b\x08",),
    "bzip2": tuple(b"BZh%d%b" % (level, first) for level in range(1, 10) for first in _BZIP2_FIRST),
    "xz": (b"\xfd7zXZ\x00",),
    "zstd": (b"\x28\xb5\x2f\xfd", *_SKIPPABLE),
}
SIGNATURE_LENGTH = 10  # The longest of them.
# Each of their suffixes, and what it leaves in the name of the contents.
SUFFIXES = dict.fromkeys([".gz", ".bz2", ".xz", ".zst"], "")
SUFFIXES |= dict.fromkeys([".tgz", ".tbz", ".tbz2", ".txz", ".tzst"], ".tar")


def convertible(start: bytes) -> str | None:
    """The format of data that starts like this, if it is one that can be converted."""
    return next((name for name, magics in _CONVERTIBLE.items() if start.startswith(magics)), None)


def is_skippable(start: bytes) -> bool:
    """Whether this starts one of the frames in which zstd keeps what is not data."""
    return start.startswith(_SKIPPABLE)


def not_convertible(start: bytes) -> ForeignError:
    """The error for data that starts like this, and is in none of those formats."""
    if start.startswith(MAGIC):
        return ForeignError("already in .tdz format")
    names = (name for magic, name, _ in _FORMATS if start.startswith(magic))
    other = "".join(f": this is {name} data" for name in names if name not in _CONVERTIBLE)
    return ForeignError(f"not in gzip, bzip2, xz or zstd format{other}")


def name_of_contents(path: str) -> str:
    """a.txt for a.txt.gz, and a.tar for a.tgz. A name with no such suffix stays as it is."""
    stem, suffix = os.path.splitext(path)
    return stem + SUFFIXES[suffix.lower()] if suffix.lower() in SUFFIXES else path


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
