import math

from tdagzip.formats.samples.model import MAX_COLUMNS, Samples

TONE = b"".join(round(9000 * math.sin(i / 9)).to_bytes(2, signed=True) for i in range(600))
RAMP = bytes((i % 48 * 3 + i // 48) % 256 for i in range(600))


def cases(chance):
    yield TONE, Samples(2, big_endian=1, signed=1, kept=2, shift=2)
    yield chance.randbytes(1) + TONE[:900], Samples(3, offset=1, channels=2, groups=8)
    yield RAMP, Samples(1, channels=3, columns=16, groups=8)
    yield RAMP[:48] * 9, Samples(1, channels=8, columns=MAX_COLUMNS, groups=8)
