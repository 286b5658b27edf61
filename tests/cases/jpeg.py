import io
from functools import partial

from PIL import Image

from tdagzip.formats.jpeg.encode import find

CHOICE = partial(find, room=1 << 16)


def image_of(chance, mode, size, **options):
    picture = Image.frombytes(mode, (3, 3), chance.randbytes(9 * len(mode)))
    picture = picture.resize(size, Image.Resampling.BICUBIC)
    picture.paste(0, (2, 3, 7, 5))
    picture.save(file := io.BytesIO(), "JPEG", **options)
    return file.getvalue()


def cases(chance):
    plain = image_of(chance, "RGB", (40, 24), quality=90, restart_marker_blocks=2)
    progressive = image_of(chance, "RGB", (20, 17), progressive=True, subsampling=1)
    grey = image_of(chance, "L", (17, 9), quality=100, optimize=True)
    yield plain, CHOICE
    yield b"before" + progressive + b"between" + grey + b"after", CHOICE
    yield plain[:-60], CHOICE
