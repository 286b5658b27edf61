import gzip
import io
import zipfile
import zlib

from tdagzip.encoder.settings import Resume
from tdagzip.formats.deflate import detect as deflate
from tdagzip.formats.deflate.encode import Choice, correct
from tdagzip.formats.deflate.parameters import Parameters

ZLIB = Parameters(3, 15, 128, 128, 16, 8, 258, 3, 32505, 4096, 0)
OTHER = Parameters(4, 9, 2, 8, 0, 258, 3, 4, 100, 0, 1)


def choice(*choices, resumes=()):
    def corrected(packed, counters):
        params = choices[packed.start // 8 % len(choices)]
        return correct(packed, params, counters, 1 << 30, 1 << 16)

    return Choice(lambda data: deflate.find(data, 1 << 16, resumes), corrected)


def cases(chance):
    def text(count):
        words = [bytes(chance.choices(b"abcdefg ", k=chance.randint(2, 9))) for _ in range(20)]
        return b"".join(chance.choices(words, k=count))

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("a.txt"), text(60), zipfile.ZIP_DEFLATED)
    fixed = zlib.compressobj(strategy=zlib.Z_FIXED)
    wrapped = gzip.compress(text(80) + bytes(600), mtime=0) + file.getvalue() + b"between"
    wrapped += zlib.compress(text(9), 0) + fixed.compress(text(40)) + fixed.flush()
    yield wrapped, choice(ZLIB)
    yield wrapped, choice(OTHER, ZLIB._replace(chain=1, loose=1))

    packer, first = zlib.compressobj(wbits=-15), text(30)
    start = packer.compress(first) + packer.flush(zlib.Z_SYNC_FLUSH)
    rest = packer.compress(first + chance.randbytes(300)) + packer.flush(zlib.Z_FULL_FLUSH)
    rest += packer.compress(text(20)) + packer.flush()
    yield start + rest, choice(ZLIB)
    yield rest, choice(ZLIB, resumes=(Resume(0, 0, first),))
