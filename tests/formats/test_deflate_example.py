"""What docs/format/deflate.md shows and says of wrapper 4 is what the code does."""

import re
import zlib
from itertools import groupby
from pathlib import Path

import pytest

from tdagzip import CorruptError, _native
from tdagzip.coders.varint import pack_numbers
from tdagzip.encoder.settings import Settings
from tdagzip.formats import DEFLATE
from tdagzip.models.counters import Counters

PAGE = (Path(__file__).parents[2] / "docs/format/deflate.md").read_text("utf-8")
EXAMPLE = PAGE.partition("## Example")[2]
NOTES, CODE, DATA, OUTPUT = (
    bytes.fromhex("".join(re.findall(r"^    ((?:[0-9a-f]{2}\b ?)+)", listing, re.M)))
    for listing in re.findall(r"(?:^    .*\n)+", EXAMPLE, re.M)
)
HEAD = (int(re.search(r"The head is (\d+)", EXAMPLE)[1]),)
TEXT = re.search(r"holds `(.*?)`", EXAMPLE)[1].encode()
SUMMARY, STREAM = OUTPUT[14:26], OUTPUT[31:-4]
SIGNATURE = b"PK\3\4"


def test_the_example_decodes_to_its_output(on_every_path):
    DEFLATE.decoder.check(HEAD, [len(NOTES), len(CODE), len(DATA)], len(OUTPUT))
    assert on_every_path(DEFLATE.decoder.undo, HEAD, [NOTES, CODE, DATA], len(OUTPUT)) == OUTPUT
    assert zlib.decompress(STREAM, -15) == TEXT


def test_the_encoder_writes_the_example():
    step = DEFLATE.detector.unpack(OUTPUT, 1000, Settings())
    assert (step.head, [child.data for child in step.children]) == (HEAD, [NOTES, CODE, DATA])


def test_the_code_gives_the_bits_in_the_table(monkeypatch):
    bits, ask = [], Counters.ask

    def watched(self, row, column, given):
        bits.append((row, column, bit := ask(self, row, column, given)))
        return bit

    monkeypatch.setattr(Counters, "ask", watched)
    monkeypatch.setattr(_native, "in_use", lambda: False)
    DEFLATE.decoder.undo(HEAD, [NOTES, CODE, DATA], len(OUTPUT))
    table = re.findall(r"^\| (\d+), (\d+) \| (\d) \| (\d+) \|", EXAMPLE, re.M)
    runs = [(*one, len(list(alike))) for one, alike in groupby(bits)]
    assert runs == [tuple(map(int, row)) for row in table]


def with_gap(gap):
    streams = [pack_numbers([len(gap)]) + NOTES[1:], CODE, gap + TEXT]
    return DEFLATE.decoder.undo(HEAD, streams, len(gap) + HEAD[0])


@pytest.mark.parametrize("after", [10, 11, 1020])
def test_the_summary_goes_into_the_last_header_of_the_gap(after):
    gap, place = SIGNATURE + bytes(30) + SIGNATURE + b"x" * after, 34 + 14
    assert with_gap(gap) == gap[:place] + SUMMARY + gap[place:] + STREAM


@pytest.mark.parametrize("after", [9, 1021])
def test_a_header_too_near_the_stream_or_too_far_is_damage(after):
    with pytest.raises(CorruptError, match="no zip header"):
        with_gap(SIGNATURE + bytes(30) + SIGNATURE + b"x" * after)
