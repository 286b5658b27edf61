"""The target for stripes. An input is a list of harms to do to a good file, with real checks."""

import io
import random
import struct
import warnings
import zlib
from contextlib import suppress

import tdagzip
from tdagzip.container.markers import SLICE
from tdagzip.container.parity.stripes import Stripe, read_label

warnings.simplefilter("ignore", tdagzip.RepairWarning)

TEXT = random.Random(0).randbytes(30_000)
_writer = tdagzip.Compressor(level=1, block_size=2000, parity=10, threads=1)
GOOD = _writer.compress(TEXT[:9000]) + _writer.end_block()
GOOD += _writer.compress(TEXT[9000:]) + _writer.flush()
FEWEST_PARITY = read_label(GOOD)[0].parity_slices

HARM = struct.Struct("<BHH")  # Its kind, a place and a length.
ZERO, COPY, DELETE, FORGE = KINDS = range(4)


def _harmed(harms):
    data = bytearray(GOOD)
    for kind, place, length in HARM.iter_unpack(harms[: min(len(harms) // HARM.size, 9) * 5]):
        at = place % (len(data) + 1)
        if kind % len(KINDS) == DELETE:
            del data[at : at + length]
            continue
        junk = bytes(length) if kind % len(KINDS) == ZERO else GOOD[length:][: kind * 16]
        if kind % len(KINDS) == FORGE:  # A label that passes its check, for some other stripe.
            at -= at % SLICE
            junk = Stripe(length << kind // 32, kind * 40, zlib.crc32(harms)).label(at // SLICE)
        data[at : at + len(junk)] = junk[: len(data) - at]
    return bytes(data)


def _seek_and_read(data):
    with tdagzip.open(io.BytesIO(data), threads=1) as file:
        file.seek(0, io.SEEK_END)
        file.seek(0)
        return file.read()


def _repair(data):
    tdagzip.repair(io.BytesIO(data), output := io.BytesIO())
    return output.getvalue()


def parity(harms):
    data = _harmed(harms)
    slices = range(0, len(GOOD), SLICE)
    lost = sum(data[at : at + SLICE] != GOOD[at : at + SLICE] for at in slices)
    for read, expected in (tdagzip.decompress, TEXT), (_seek_and_read, TEXT), (_repair, GOOD):
        try:
            assert read(data).rstrip(b"\0") == expected.rstrip(b"\0")
        except tdagzip.TdagzipError:
            assert lost > FEWEST_PARITY, "damage within the guarantee was not repaired"
    with suppress(tdagzip.TdagzipError):
        if not tdagzip.recover(io.BytesIO(data), output := io.BytesIO(), threads=1):
            assert TEXT.startswith(output.getvalue())


def _seeds():
    for kind in KINDS:
        for place, length in (0, 4096), (5000, 300), (20_000, 9000), (len(GOOD) - 2000, 2000):
            yield HARM.pack(kind + 64, place, length)


TARGETS = {"parity": (parity, _seeds)}
