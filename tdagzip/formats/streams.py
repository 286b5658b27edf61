"""A stream is some bytes with a type. In a block, all streams of one type share a model."""

from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from tdagzip.formats.numbers.form import Form


class Kind(IntEnum):
    """What a stream holds. A payload notes the number for listings; decoding does not use it."""

    UNKNOWN = 0  # Not looked at yet, so the planner will look, and may transform it again.
    SIDE = 1  # A transform's own notes, such as a list of copies.
    NOISE = 2
    BINARY = 3
    PROSE = 4
    MARKUP = 5  # JSON and XML.
    LINES = 6  # Tables and logs.
    DNA = 7
    UTF16 = 8
    RECORDS = 9
    X86 = 10
    SAMPLES = 11
    ARM64 = 12
    WASM = 13
    TABLES = 14  # All of a program but its code.
    SOURCE = 15
    NUMBERS = 16
    PIXELS = 17  # As formats/pixels/picture.py has them.
    JPEG = 18  # DCT coefficients, as formats/jpeg/frame.py has them.
    QUALITIES = 19  # Of the bases in FASTQ.


STRUCTURED = (Kind.MARKUP, Kind.LINES)
TEXTS = (Kind.PROSE, Kind.SOURCE, *STRUCTURED)
CODES = (Kind.X86, Kind.ARM64, Kind.WASM)


class StreamType(NamedTuple):
    """A kind, and the length in bytes of a record or row, or 0 if there are none."""

    kind: Kind
    stride: int = 0
    form: "Form | None" = None  # How NUMBERS are stored and predicted.
    owner: int = 0  # Tells unrelated files apart, which would only mislead each other's model.


UNKNOWN, SIDE = StreamType(Kind.UNKNOWN), StreamType(Kind.SIDE)


class Stream(NamedTuple):
    """Bytes of one type."""

    type: StreamType
    data: bytes
