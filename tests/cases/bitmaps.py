import io

from PIL import Image

from tdagzip.encoder.settings import Settings
from tdagzip.formats.bitmaps.detect import unpack
from tdagzip.formats.bitmaps.encode import Bitmap
from tdagzip.formats.bitmaps.layout import (
    BLUE_FIRST,
    LOW_BYTE_FIRST,
    PLAIN,
    RGB_555,
    RGB_565,
    Layout,
)

# Channels, depth, differencing and form.
WAYS = [
    [(3, 8, 0, BLUE_FIRST), (4, 8, 1, BLUE_FIRST), (1, 8, 0, PLAIN), (1, 1, 0, PLAIN)],
    [(2, 16, 1, LOW_BYTE_FIRST), (1, 16, 1, PLAIN), (3, 16, 0, PLAIN), (1, 4, 0, PLAIN)],
    [(3, 8, 0, RGB_555), (3, 8, 0, RGB_565)],
]


def files(chance):
    """One for each reader and packing, as seeds for fuzzing the detector."""
    picture = Image.frombytes("RGB", (13, 16), chance.randbytes(624))
    pages = {"save_all": True, "append_images": [picture.rotate(90)]}
    ways = [("BMP", {}), ("PPM", {}), ("GIF", pages), ("TIFF", pages)]
    ways += [("TIFF", {"compression": c, "strip_size": 200}) for c in ("tiff_lzw", "tiff_deflate")]
    for form, options in ways:
        picture.save(file := io.BytesIO(), form, **options)
        yield file.getvalue()
    yield b"P7\nWIDTH 13\nHEIGHT 8\nDEPTH 3\nMAXVAL 65535\nENDHDR\n" + picture.tobytes()


def cases(chance):
    for ways in WAYS:
        data, found = b"", []
        for number, (channels, depth, differenced, form) in enumerate(ways):
            rows = [chance.randint(1, 6) for _ in range(chance.randint(1, 3))]
            size = chance.randint(1, 9), sum(rows), channels, depth
            layout = Layout(*size, int(depth == 4), differenced, number % 3, form, number)
            opening, strips = None if number % 2 else len(data), []
            data += b"head"
            for count in rows:
                strips.append((len(data), count))
                data += chance.randbytes(count * layout.row_bytes + chance.randrange(3))
            found.append(Bitmap(layout, strips, opening))
        yield data + b"after", found
    for file in files(chance):
        assert unpack(file, 1 << 16, Settings())  # This also loads its reader, to guide the fuzzer.
        yield file, [Bitmap(Layout(9, 9, 1, 8), [(100, 9)], 0)]
