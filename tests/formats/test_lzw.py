import random
import runpy
from pathlib import Path

import pytest

import tdagzip
from tdagzip.formats import LZW
from tdagzip.formats.lzw.codes import CORRECTION, Dialect, repack, unpack

CASES = runpy.run_path(Path(__file__).parents[1] / "cases/lzw.py")
lzw_of, pdf_of, GIF, TIFF = (CASES[name] for name in ("lzw_of", "pdf_of", "GIF", "TIFF"))
SMALL = Dialect(2, high_first=0, early=0)


def test_the_specifications_example(on_every_path):
    text, corrections = bytes([0, 0, 0, 1]), CORRECTION.pack(0, 4)
    assert on_every_path(repack, SMALL, text, corrections, 1, 2) == b"\x84\x53"
    assert on_every_path(unpack, SMALL, b"\x84\x53", 4) == (text, corrections, 1, 16)


@pytest.mark.parametrize("dialect", [GIF, TIFF])
@pytest.mark.parametrize("clears", [300, 3838, 5000])
def test_only_the_clearing_of_the_table_is_corrected(on_every_path, dialect, clears):
    text = random.Random(1).randbytes(5500)
    found = on_every_path(unpack, dialect, lzw_of(text, dialect, clears=clears), len(text))
    first, *later = CORRECTION.iter_unpack(found.corrections)
    assert (found.text, first, set(later)) == (text, (0, 256), {(clears, 256)})


def test_a_table_that_is_never_cleared_gives_runs_of_any_length():
    text = random.Random(1).randbytes(72_000)
    packed = lzw_of(text, GIF, clears=0)
    found = unpack(GIF, packed, len(text))
    assert len(found.corrections) == 2 * CORRECTION.size
    assert repack(GIF, *found[:3], len(packed))[:-1] == packed[:-1]


def test_any_bits_are_rebuilt_as_far_as_they_were_read(on_every_path):
    chance = random.Random(2)
    for _ in range(150):
        dialect = Dialect(chance.choice([2, 3, 8]), *chance.choices(range(2), k=3))
        packed = bytes(chance.getrandbits(8) & chance.getrandbits(8) & 0x77 for _ in range(60))
        found = on_every_path(unpack, dialect, packed, chance.randrange(100))
        rebuilt = on_every_path(repack, dialect, *found[:3], len(packed))
        assert len(rebuilt) == (found.bits + 7) // 8
        assert rebuilt[: found.bits // 8] == packed[: found.bits // 8]


@pytest.mark.parametrize(
    ("text", "corrections", "room", "cause"),
    [
        (b"\4", b"", 9, "not in its table"),
        (b"\1", CORRECTION.pack(0, 5), 9, "not in its table"),
        (b"\1", CORRECTION.pack(2, 4), 9, "not in its table"),
        (b"\1", CORRECTION.pack(0, 2), 9, "does not match"),
        (b"\1\2\3", b"", 1, "too long"),
    ],
)
def test_what_no_encoder_writes_is_refused(refused_on_every_path, text, corrections, room, cause):
    refused_on_every_path(cause, repack, SMALL, text, corrections, 1, room)


@pytest.mark.parametrize("early", range(2))
def test_a_stream_in_a_pdf_costs_what_its_text_does(prose, early):
    text = prose[:12_000]
    pdf = pdf_of(lzw_of(text, TIFF._replace(early=early)), b"/EarlyChange %d" % early)
    packed = tdagzip.compress(pdf)
    assert tdagzip.decompress(packed) == pdf
    assert len(packed) < len(tdagzip.compress(text)) + 150


def test_the_streams_must_add_up_to_the_head():
    data, choice = next(CASES["cases"](random.Random(1)))
    (taken,), streams = LZW.encoder.apply(data, choice)
    with pytest.raises(tdagzip.CorruptError, match="do not add up"):
        LZW.decoder.undo((taken + 1,), [one.data for one in streams], len(data))
