"""The encoder's half of the x86 transform. decode.py says what its streams hold."""

from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.formats.transform import Applied
from tdagzip.formats.x86.decode import convert


def apply(data: bytes, _choice: None) -> Applied:
    return Applied((), [Stream(StreamType(Kind.X86), convert(data, undoing=False))])
