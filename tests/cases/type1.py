"""The choice is the detector's own search, so the fuzzer reaches that too."""

import struct

from tdagzip.formats.type1 import detect

CLEAR = b"%!PS-AdobeFont-1.0: Made\n/FontName /Made def\ncurrentfile eexec\n"
TRAILER = (b"0" * 64 + b"\n") * 8 + b"cleartomark\n"


def scrambled(plain, key):
    result = bytearray()
    for byte in plain:
        result.append(byte ^ key // 256)
        key = ((result[-1] + key) * 52845 + 22719) % 65536
    return bytes(result)


def private(chance, lead=4, name=b"RD", glyphs=6):
    """A font's private part: as it is meant, and as it is stored. `lead` is its lenIV."""
    plain = inner = b"\xd9\xd6\x6f\x63dup /Private 8 dict dup begin\n/lenIV %d def\n" % lead
    for number in range(glyphs):
        outline = bytes(max(lead, 0)) + b"2 RD " + bytes(chance.choices(b"\x05\x8b\x90\xf7", k=30))
        before = b"/g%d %d %b " % (number, len(outline), name)
        plain += before + outline + b" ND\n"
        inner += before + (outline if lead < 0 else scrambled(outline, 4330)) + b" ND\n"
    ending = b"end\nmark currentfile closefile\n"
    return plain + ending, scrambled(inner + ending, 55665)


def pfb(section, piece=1 << 20):
    pieces = [(2, section[start : start + piece]) for start in range(0, len(section), piece)]
    parts = (1, CLEAR), *pieces, (1, TRAILER)
    return (
        b"".join(struct.pack("<BBI", 128, kind, len(one)) + one for kind, one in parts) + b"\x80\3"
    )


def cases(chance):
    yield pfb(private(chance)[1], 100), detect.find
    yield CLEAR + private(chance, -1)[1] + CLEAR + private(chance, 1, b"-|")[1][:-50], detect.find
