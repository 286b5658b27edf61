import struct

from tdagzip.formats.png.chunks import SIGNATURE, framed


def file_of(*chunks):
    header = struct.pack(">2I5B", 4, 4, 8, 0, 0, 0, 0)
    chunks = (b"IHDR", header), *chunks, (b"IEND", b"")
    return SIGNATURE + b"".join(framed(*chunk) for chunk in chunks)


def cases(chance):
    plain = file_of((b"tEXt", b"Title\0A picture"), (b"IDAT", chance.randbytes(40)))
    split = file_of(*((b"IDAT", chance.randbytes(size)) for size in (16, 16, 16, 0, 5)))
    frames = [(b"fdAT", struct.pack(">I", serial) + chance.randbytes(9)) for serial in (2, 3, 7)]
    moving = file_of((b"IDAT", b"first"), (b"fcTL", bytes(26)), *frames)
    yield plain, None
    yield b"before" + split + moving + b"between" + plain[:50] + plain + b"after", None
    yield split[:-20] + b"?" + split[-19:] + file_of((b"IDAT", b"a"), (b"idat", b"b")), None
