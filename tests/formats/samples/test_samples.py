import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import CorruptError
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.formats import SAMPLES
from tdagzip.formats.samples import model as samples
from tdagzip.formats.samples.model import Samples


@st.composite
def forms(draw):
    width = draw(st.integers(1, samples.MAX_WIDTH))
    return Samples(
        width,
        big_endian=draw(st.integers(0, 1)),
        signed=draw(st.integers(0, 1)),
        offset=draw(st.integers(0, width - 1)),
        channels=draw(st.integers(1, samples.MAX_CHANNELS)),
        columns=draw(st.sampled_from([0, samples.LEAST_COLUMNS, 11, samples.MAX_COLUMNS])),
        kept=draw(st.integers(1, width)),
        groups=draw(st.integers(1, samples.MAX_GROUPS)),
        rate=draw(st.sampled_from([0, 20, samples.MAX_RATE])),
        shift=draw(st.sampled_from([0, 1, samples.MAX_SHIFT])),
    )


@settings(max_examples=120, deadline=None)
@given(forms(), st.sampled_from([0, 1, 2, 5, 700]), st.integers(0, 99), st.booleans())
def test_any_bytes_convert_both_ways_alike_on_every_path(on_every_path, form, size, seed, undoing):
    values = [range(256), b"\x00\xff", b"\x00\x00\x00\x00\x01", b"\x7f\x80"][seed % 4]
    text = bytes(random.Random(seed).choices(values, k=size))
    converted = on_every_path(samples.convert, form, text, undoing=undoing)
    assert len(converted) == size
    assert on_every_path(samples.convert, form, converted, undoing=not undoing) == text


@pytest.mark.parametrize("columns", [0, 100])
def test_the_paths_agree_after_the_past_has_slid(on_every_path, columns):
    text = random.Random(1).randbytes(18_000)
    form = Samples(1, columns=columns)
    residuals = on_every_path(samples.convert, form, text, undoing=False)
    assert samples.convert(form, residuals, undoing=True) == text != residuals


def test_a_ramp_is_learned_and_high_bytes_come_last():
    ramp = b"".join((7 * i).to_bytes(2, "little") for i in range(2000))
    residuals = samples.convert(Samples(2), ramp, undoing=False)
    assert residuals[2000:] == bytes(2000)
    assert residuals[1] == 7
    assert set(residuals[1500:]) == {0}


@pytest.mark.parametrize(
    ("field", "value", "word"),
    [
        ("width", 4, "width"),
        ("offset", 2, "offset"),
        ("channels", 0, "channels"),
        ("columns", 7, "columns"),
        ("kept", 3, "kept"),
        ("groups", 9, "groups"),
        ("rate", 27, "rate"),
        ("shift", 13, "shift"),
    ],
)
def test_a_setting_out_of_range_is_refused(field, value, word):
    reader = Reader(pack_numbers(Samples(2)._replace(**{field: value})))
    with pytest.raises(CorruptError, match=word):
        SAMPLES.decoder.check(SAMPLES.read_head(reader), [100], 100)
