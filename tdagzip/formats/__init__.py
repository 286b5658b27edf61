"""One folder for each kind of data, with all that tdagzip knows of it.

A row of FORMATS registers a folder. It drives detection, decoding, listings, the property tests and
the fuzzer. docs/development/adding-a-format.md walks through it.
"""

from tdagzip.formats.streams import Kind
from tdagzip.formats.transform import Transform

FORMATS = (
    X86 := Transform(3, "x86", kind=Kind.X86),
    SAMPLES := Transform(4, "samples", "sound or image samples"),
    ARM64 := Transform(5, "arm64", kind=Kind.ARM64, located=True),
    UNWIND := Transform(6, "unwind", kind=Kind.TABLES, parses=True),
    COLUMNS := Transform(7, "columns", kind=Kind.TABLES),
    PALETTE := Transform(8, "palette", "arrays of numbers"),
    MULTIPLES := Transform(9, "multiples", "arrays of numbers"),
    STRAYS := Transform(22, "strays", "stray bytes in JPEG", parses=True, structural=True),
    RECODE := Transform(18, "recode", "text with UTF-16 or CR line ends", parses=True),
    # Those that unpack are asked in this order.
    ZIP := Transform(
        15, "zip", "zip headers", parses=True, unpacks=True, signatures=(b"PK\1\2",), outer=True
    ),
    # A later block of a database has no signature, but any holds zeros, and text does not.
    SQLITE := Transform(
        23, "sqlite", "SQLite pages", parses=True, unpacks=True, signatures=(b"\0",)
    ),
    DEFLATE := Transform(
        10, "deflate", "deflate streams", parses=True, unpacks=True, resumable=True
    ),
    PNG := Transform(
        11,
        "png",
        "PNG chunks",
        parses=True,
        unpacks=True,
        signatures=(b"\x89PNG\r\n\x1a\n",),
        indivisible=True,
        holds_stream=True,
    ),
    BITMAPS := Transform(20, "bitmaps", "pictures", parses=True, unpacks=True, indivisible=True),
    LZW := Transform(
        19, "lzw", "LZW streams", parses=True, unpacks=True, signatures=(b"/LZWDecode",)
    ),
    PIXELS := Transform(
        12, "pixels", "pictures", parses=True, unpacks=True, signatures=(b"IHDR", b"/Image")
    ),
    JPEG := Transform(
        14,
        "jpeg",
        "JPEG pictures",
        parses=True,
        unpacks=True,
        signatures=(b"\xff\xd8\xff",),
        indivisible=True,
        # In quiet 16-bit samples, every other byte is 00 or FF.
        opening=rb"\xff\xd8\xff\xff*+[\xc0-\xfe](?!\xff.[\0\xff])",
    ),
    SPELLED := Transform(16, "spelled", "base64, hex or ASCII85", parses=True, unpacks=True),
    TYPE1 := Transform(
        17, "type1", "Type 1 fonts", parses=True, unpacks=True, signatures=(b"currentfile eexec",)
    ),
    BASE64 := Transform(13, "base64", "base64", parses=True, unpacks=True, retired=True),
)
