import struct

from tdagzip.formats.numbers.form import Form
from tdagzip.formats.palette.encode import Palette
from tdagzip.formats.streams import Kind, StreamType


def palette(form):
    indices = Form("uint16", across=1, taps=3, mixed=form.big_endian)
    return Palette(form, StreamType(Kind.NUMBERS, 0, form), StreamType(Kind.NUMBERS, 0, indices))


def cases(chance):
    prices = [chance.randrange(-40, 40) / 100 for _ in range(300)]
    yield struct.pack("<300d", *prices), palette(Form("float64"))
    counts = struct.pack(">300i", *(round(100_000 * price) for price in prices))
    yield b"ab" + counts + b"c", palette(Form("int32", big_endian=1, offset=2))
    yield chance.randbytes(901), palette(Form("uint16"))
