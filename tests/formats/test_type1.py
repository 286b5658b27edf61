import gzip
import random
import runpy
import zlib
from pathlib import Path
from types import SimpleNamespace

import pytest

import tdagzip
from tdagzip.encoder import drafts, unpacking
from tdagzip.encoder.settings import Settings
from tdagzip.formats.type1 import cipher, detect

made = SimpleNamespace(**runpy.run_path(Path(__file__).parents[1] / "cases" / "type1.py"))
CLEAR, TRAILER = made.CLEAR, made.TRAILER

WRAPPERS = {
    "PFB": made.pfb,
    "binary": lambda section: CLEAR + section + TRAILER,
    "CRLF": lambda section: CLEAR.replace(b"\n", b"\r\n") + section,
    "PFA": lambda section: CLEAR + section.hex("\n", -32).encode() + b"\n" + TRAILER,
    "PFA in capitals": lambda section: CLEAR + section.hex("\r", -39).upper().encode() + TRAILER,
    "PDF": lambda section: b"stream\n" + zlib.compress(CLEAR + section) + b"\nendstream",
    "gzip": lambda section: gzip.compress(made.pfb(section), mtime=0),
}


def unpacked(data):
    *_, rest = drafts.streams_of(unpacking.unpack(data, Settings()))
    return rest.data


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize(("lead", "name"), [(4, b"RD"), (0, b"-|"), (-1, b"RD")])
def test_both_layers_are_unscrambled(wrapper, lead, name):
    plain, section = made.private(random.Random(1), lead, name)
    assert plain in unpacked(WRAPPERS[wrapper](section))


def test_the_cipher_goes_on_across_the_pieces_of_a_pfb(on_every_path):
    plain, section = made.private(random.Random(1))
    assert on_every_path(unpacked, made.pfb(section, 50)) == made.pfb(plain, 50)


def test_a_section_may_start_with_what_looks_like_white_space():
    plain, _ = made.private(random.Random(1), -1)
    plain = bytes([ord(" ") ^ cipher.EEXEC_KEY >> 8]) + plain[1:]
    assert unpacked(CLEAR + made.scrambled(plain, cipher.EEXEC_KEY)) == CLEAR + plain


def test_a_font_that_is_cut_leaves_what_follows_alone(prose):
    plain, section = made.private(random.Random(1))
    result = unpacked(CLEAR + section[:250] + prose[:2000])
    assert result.startswith(CLEAR + plain[:250])
    assert result.endswith(prose[50:2000])


def test_text_that_only_names_eexec_is_left_alone(prose):
    assert list(detect.find(CLEAR + prose[:1000] + CLEAR * 20)) == []


@pytest.mark.parametrize("seed", range(10))
def test_damaged_fonts_come_back(seed):
    chance = random.Random(seed)
    wrappers = chance.choices(list(WRAPPERS.values()), k=3)
    data = bytearray(b"".join(wrap(made.private(chance)[1]) for wrap in wrappers))
    for _ in range(3):
        place = chance.randrange(len(data))
        data[place : place + chance.randrange(3)] = chance.randbytes(chance.randrange(3))
    assert tdagzip.decompress(tdagzip.compress(data)) == data


def test_the_example_in_the_specification(on_every_path):
    assert on_every_path(cipher.run, bytes(4), cipher.EEXEC_KEY, True).hex() == "d9d66f63"
