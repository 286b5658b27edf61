import struct

from tdagzip.formats.multiples.decode import MAX_SCALE, NAMES
from tdagzip.formats.multiples.encode import Multiples
from tdagzip.formats.numbers.form import Form
from tdagzip.formats.streams import Kind, StreamType

TYPE = StreamType(Kind.BINARY)


def cases(chance):
    prices = [chance.randrange(-9999, 9999) / 100 for _ in range(99)]
    yield struct.pack("<99d", *prices), Multiples(Form("float64"), 100, TYPE, TYPE)
    yield b"a" + struct.pack(">99f", *prices), Multiples(Form("float32", 1, 1), 100, TYPE, TYPE)
    wide = [chance.uniform(-1, 1) * 2.0**power for power in range(-70, 70)]
    for name in NAMES:
        for scale in 1, chance.randrange(2, 9999), MAX_SCALE:
            data = struct.pack("<140d" if "64" in name else "<140f", *wide) + chance.randbytes(201)
            yield data, Multiples(Form(name), scale, TYPE, TYPE)
