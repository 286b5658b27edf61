from functools import partial

from tdagzip.formats.lzw.codes import Dialect
from tdagzip.formats.lzw.detect import in_pdf
from tdagzip.formats.lzw.encode import read

GIF, TIFF = Dialect(8, high_first=0, early=0), Dialect(8, high_first=1, early=1)


def lzw_of(text, dialect, *, clears=4093, longest=4096, ended=True):
    """A plain encoder. It clears after so many codes, and uses strings of up to `longest`."""
    fields, table, count, place = [], {}, 0, 0

    def put(code):
        width = min((dialect.end + max(count, 1) + dialect.early).bit_length(), 12)
        fields.append(f"{code:0{width}b}")

    put(dialect.clear)
    while place < len(text):
        end = place + 1
        while end < min(len(text), place + longest) and text[place : end + 1] in table:
            end += 1
        put(table.get(text[place:end], text[place]))
        if dialect.end + (count := count + 1) < 4096 and end < len(text):
            table[text[place : end + 1]] = dialect.end + count
        place = end
        if count == clears:
            put(dialect.clear)
            table, count = {}, 0
    if ended:
        put(dialect.end)
    size = (sum(map(len, fields)) + 7) // 8
    if dialect.high_first:
        return int("".join(fields).ljust(8 * size, "1"), 2).to_bytes(size, "big")
    return int("".join(fields[::-1]).rjust(8 * size, "1"), 2).to_bytes(size, "little")


def in_sub_blocks(packed, *lengths):
    """The last length goes on to the end."""
    blocks = b""
    while packed:
        part, packed = packed[: lengths[0]], packed[lengths[0] :]
        blocks, lengths = blocks + bytes([len(part)]) + part, lengths[1:] or lengths
    return blocks + b"\0"


def pdf_of(packed, entries=b""):
    return b"1 0 obj<</Filter/LZWDecode%b>>stream\n%b\nendstream\n" % (entries, packed)


def after_one_byte(data, dialect, framed):
    return filter(None, [read(data, 1, len(data), dialect, 1 << 14, framed=framed)])


def cases(chance):
    text = bytes(chance.choices(range(4), (9, 3, 1, 1), k=400))
    for dialect, options in [
        (GIF._replace(root_bits=2), {}),
        (GIF._replace(root_bits=2), {"clears": 50, "longest": 3}),
        (GIF, {"longest": 1, "ended": False}),
    ]:
        packed = lzw_of(text, dialect, **options) + b"\xff\xff"
        framed = b"?" + in_sub_blocks(packed, 9, 9, 5, 20) + b";"
        yield framed, partial(after_one_byte, dialect=dialect, framed=True)
    full = lzw_of(chance.randbytes(4400), TIFF, clears=4100)
    yield b"?" + full + b"after", partial(after_one_byte, dialect=TIFF, framed=False)
    late = pdf_of(lzw_of(chance.randbytes(300), TIFF._replace(early=0)), b"/EarlyChange 0")
    yield pdf_of(lzw_of(text, TIFF)) + late, partial(in_pdf, room=1 << 14)
