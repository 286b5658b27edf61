"""Made-up inputs for golden files: long enough to reach each transform, but predictable."""

import base64
import gzip
import io
import math
import random
import re
import runpy
import struct
import zipfile
import zlib
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw

ROOT = Path(__file__).resolve().parent.parent
ENGLISH, C, LISP = (
    (ROOT / "corpora" / f"sample.{end}").read_bytes() for end in ("txt", "c", "lisp")
)


def databases() -> bytes:
    """SQLite's pages of every type, with every kind of field, in several sizes and encodings."""
    cases = runpy.run_path(str(ROOT / "tests" / "cases" / "sqlite.py"))["cases"]
    return b"".join(data for data, _ in cases(random.Random(1)))


def kinds() -> dict[str, bytes]:
    """An input for each transform and menu: long enough to reach it, but predictable."""
    chance = random.Random(1)

    def shuffled(pieces: list[bytes], size: int) -> bytes:
        return b"".join(chance.choices(pieces, k=size // len(pieces[0])))

    def cut(data: bytes, length: int) -> list[bytes]:
        return [data[start : start + length] for start in range(0, 16 * length, length)]

    tone = (round(9000 * math.sin(i * i / 5e5) + chance.gauss(0, 20)) for i in range(8000))
    image = (round(60 + 50 * math.sin(x / 9) * math.cos(y / 7) + chance.gauss(0, 1))
             for y in range(100) for x in range(160))  # fmt: skip
    pieces = [chance.randbytes(40) for _ in range(16)]
    calls = (chance.choice(pieces) + b"\xe8" + struct.pack("<i", -45 * i) for i in range(6500))
    rows = (struct.pack("<IH10s", i, i % 7, chance.choice(pieces)) for i in range(3000))
    bases = [bytes(chance.choices(b"ACGT", k=70)) + b"\n" for _ in range(16)]
    lines = (b"%d,%d,%d\n" % (10**9 + i, i % 13, 1000 + i // 50) for i in range(14_000))
    found = {
        "prose": shuffled(cut(ENGLISH, 200), 1_200_000),
        "markup": shuffled(cut(C, 100), 300_000),
        "lines": b"".join(lines),
        "dna": shuffled(bases, 100_000),
        "utf16": ENGLISH[:6000].decode(errors="replace").encode("utf-16"),
        "binary": shuffled([piece[n:] for n, piece in enumerate(pieces)], 30_000),
        "x86": b"".join(calls),
        "records": b"".join(rows),
        "sound": b"".join(struct.pack("<hh", value, value // 2) for value in tone),
        "image": bytes(image),
    }
    noise = chance.randbytes(19_000)
    return found | {"mixed": found["markup"] + noise + found["x86"] + found["markup"][:50_000]}


def structured() -> dict[str, bytes]:
    """Tables and markup in many dialects, short and long, and FASTQ."""
    chance = random.Random(3)
    forms = (
        b'%d,"Smith, J\n""%d""",%020d,it\'s\r\n',
        b"%d\t%d\ta|b;c\t%d\n",
        b"(%d,N'a\\'%d',%d),",
        b'  {"id": %d, "of": [%d], "sum": %d}\n',
        b'<row n="%d"><a>%d</a><b/>%d</row>\n',
        b"12:%d INFO took %d ms at=%d\n\tat Main.run(Main.java:12)\n",
        b"%d:%d:%d\n",
    )

    def rows(count: int) -> bytes:
        steps = [chance.choice([1] * 30 + [7, -40]) for _ in range(count)]
        numbers = list(accumulate(steps, initial=990))
        return b"".join(form % (n, abs(900 - n), n * 10**14 + n) for form in forms for n in numbers)

    genome = bytes(chance.choices(b"ACGT", k=300))
    reads = (
        b"@read:%d\n%s\n+\n%s\n"
        % (n, genome[n % 200 :][:100], b"J" * (n % 90) + b"F" * (100 - n % 90))
        for n in range(200)
    )
    return {"rows": rows(12), "many-rows": rows(900), "reads": b"".join(reads)}


def programs() -> dict[str, bytes]:
    """Code for each instruction set, and a program's tables."""
    chance = random.Random(3)
    frames, table = (
        runpy.run_path(str(ROOT / "tests" / "cases" / f"{module}.py"))[name]
        for module, name in (("unwind", "frames"), ("columns", "table"))
    )

    def phrases(words: list[bytes], size: int) -> bytes:
        some = [b"".join(chance.choices(words, k=12)) for _ in range(60)]
        return b"".join(chance.choices(some, k=size // len(some[0])))

    def units(listed: str) -> list[bytes]:
        return [bytes.fromhex(unit) for unit in listed.split()]

    opcodes = bytes.fromhex("12 14 17 39 52 54 71 8b 90 91 94 97 a8 a9 aa b4 b9 d1 d2 d6 eb f9")
    arm64 = phrases([bytes([chance.randrange(64), 0, 0, opcode]) for opcode in opcodes], 20_000)
    x86 = units("4889c7 488b442408 4885c0 7410 83c001 e810200000 4c8d4018 0f84100f0000 7520")
    wasm = units("2002 2103 2204 4110 6a 6b 280204 360210 0d02 0b 0240 1021 45 2d0003 71")
    return {
        "arm64": arm64 + frames(chance, 600) + table(chance, 600, 3),
        "x86": phrases(x86, 24_000),
        "wasm": phrases(wasm, 24_000),
    }


def arrays() -> dict[str, bytes]:
    """Numbers, for each way of coding them."""
    chance = random.Random(4)

    def packed(code: str, values: Iterable[float]) -> bytes:
        return b"".join(struct.pack(code, value) for value in values)

    counts = list(accumulate(round(chance.gauss(0, 9)) for _ in range(9000)))
    wide = accumulate(round(chance.gauss(0, 900)) for _ in range(3000))
    heights = (200 + 90 * math.sin(x / 9) * math.cos(y / 7) for y in range(50) for x in range(60))
    pairs = (number for count in counts[:2500] for number in (count * 99, 7 - count * 33))
    return {
        "floats": packed("<f", heights),
        "integers": packed(">i", pairs),
        "weights": packed("<e", (chance.gauss(0, 0.02) for _ in range(4000))),
        "palette": packed("<d", (count // 8 * math.pi for count in counts)),
        "multiples": packed("<d", (count / 1000 for count in wide)),
    }


def spellings() -> Iterable[bytes]:
    """Each alphabet and each part of a layout. The last one's bytes are set apart."""
    packed = [zlib.compress(LISP[start : start + 1200]) for start in range(0, 700, 100)]
    yield base64.encodebytes(packed[0]).replace(b"/", b"\\/").replace(b"\n", b"\\n")
    yield base64.urlsafe_b64encode(packed[1]).rstrip(b"=")
    yield packed[2].hex("\n", -32).upper().encode()
    yield ",\n".join(packed[3].hex("\n", -12).split()).encode()
    yield packed[4].hex(":").encode()
    yield base64.a85encode(packed[5] + bytes(20), wrapcol=72, adobe=True)
    yield base64.a85encode(packed[6] + bytes(20)).replace(b"z", b"!!!!!")
    yield base64.b64encode(C[:400])


def packed_files() -> dict[str, bytes]:
    """Deflate streams in their wrappers, spelled bytes, and pictures."""
    chance = random.Random(5)
    fonts = runpy.run_path(str(ROOT / "tests" / "cases" / "type1.py"))["cases"]

    def saved(picture: Image.Image, form: str, **options: Any) -> bytes:
        picture.save(file := io.BytesIO(), form, **options)
        return file.getvalue()

    with zipfile.ZipFile(archive := io.BytesIO(), "w") as members:
        for level, text in (1, C), (6, LISP), (9, ENGLISH):
            members.writestr(zipfile.ZipInfo(str(level)), text[:3000], zipfile.ZIP_DEFLATED, level)
    odd = zlib.compressobj(memLevel=1, strategy=zlib.Z_FILTERED)
    flushed = odd.compress(C[:2000]) + odd.flush(zlib.Z_SYNC_FLUSH)
    flushed += odd.compress(chance.randbytes(400) + C[:3000]) + odd.flush()

    photo = Image.frombytes("RGB", (9, 7), chance.randbytes(189))
    photo = photo.resize((72, 53), Image.Resampling.BICUBIC)
    drawing = Image.new("RGBA", (90, 60), "white")
    for _ in range(30):
        corners = [chance.randrange(90) for _ in range(4)]
        ImageDraw.Draw(drawing).line(corners, chance.choice(["red", "navy", "#0804"]), 2)
    predicted = {"compression": "tiff_lzw", "tiffinfo": {317: 2}, "strip_size": 4000}
    return {
        "zip": archive.getvalue(),
        "gzip": gzip.compress(ENGLISH[:4000] + flushed, mtime=0),
        "type1": b"".join(data for data, _ in fonts(random.Random(7))),
        "spelled": b"\0".join(spellings()),
        "png": b"".join(saved(one, "PNG") for one in (photo, drawing, drawing.quantize(4))),
        "bitmaps": saved(photo.crop((0, 0, 31, 20)), "BMP")
        + saved(drawing.convert("1"), "PPM")
        + saved(drawing.convert("L").convert("I").convert("I;16"), "TIFF", **predicted),
        "lzw": saved(drawing, "GIF", interlace=True) + saved(drawing, "TIFF", **predicted),
        "jpeg": saved(photo, "JPEG", quality=92, restart_marker_rows=1)
        + saved(photo, "JPEG", progressive=True, subsampling=0)
        + saved(drawing.convert("L"), "JPEG", optimize=True),
    }


def jpeg_with_strays() -> bytes:
    """With fill before its restart markers, and zeros before its Huffman tables."""
    filled = re.sub(rb"(?=\xff[\xd0-\xd7])", b"\xff", packed_files()["jpeg"])
    return filled.replace(b"\xff\xc4", b"\0\0\xff\xc4")


def encodings() -> bytes:
    """Text in each encoding, at odd and even places, with lone surrogates and a pair."""
    text = ENGLISH[:1500].decode(errors="replace") + "\ud800 \u4e00 \udc00 \U0001f600\n"
    little, big = (text.encode(f"utf-16-{order}", "surrogatepass") for order in ("le", "be"))
    lines = C[:1500].replace(b"\n", b"\r") + C[1500:3000].replace(b"\n", b"\r\n")
    return little + bytes(5) + big + bytes(6) + lines


def release(number: int) -> bytes:
    """A zip of some files, a .gz and a picture. Each release changes all of them a little."""
    edit = b"Release %d.\n" % number
    rows = bytearray(random.Random(6).choices(range(4), k=60 * 60))
    rows[number] += 1
    Image.frombytes("L", (60, 60), bytes(rows)).save(picture := io.BytesIO(), "PNG")
    members = {
        "a.c": edit + C[:4000],
        "b.lisp": LISP[:2000] + edit + LISP[2000:4000],
        "c.txt.gz": gzip.compress(edit + ENGLISH[:6000], mtime=0) + bytes(300),
        "d.png": picture.getvalue() + bytes(300),
    }
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writing:
        for name, data in members.items():
            writing.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return archive.getvalue()
