"""The encoder's half of the arm64 transform. decode.py says what its streams hold."""

from collections.abc import Sequence

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.formats.arm64.decode import Piece, convert, most_pieces
from tdagzip.formats.streams import SIDE, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied


def apply(data: bytes, pieces: Sequence[Piece]) -> Applied | None:
    """Declines if the pieces are too many, or do not cover `data`."""
    if not data or len(pieces) > most_pieces(len(data)):
        return None
    if sum(piece.length for piece in pieces) != len(data):
        return None
    reader, converted = Reader(data), []
    for piece in pieces:
        words = (bytes(piece.before) + reader.take(piece.length)).ljust(piece.filled, b"\0")
        converted.append(convert(words, piece.address - piece.before, undoing=False))
    code = Stream(StreamType(Kind.ARM64), b"".join(converted))
    return Applied((), [Stream(SIDE, b"".join(map(pack_numbers, pieces))), code])
