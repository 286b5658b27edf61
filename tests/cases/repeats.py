from tdagzip.formats.streams import Kind, StreamType
from tdagzip.methods.tree.repeats.encode import Choice


def cases(chance):
    piece = chance.randbytes(400)
    for data in piece * 3, bytes(3000), piece + b"ab" * 300 + piece[50:] + b"end":
        yield data, Choice(128, chance.choice([1, 48]), StreamType(Kind.BINARY))
