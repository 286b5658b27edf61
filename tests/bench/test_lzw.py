import random
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdagzip.bench import lzw

HEADER = b"\x1f\x9d\x90"


@pytest.fixture
def compress(needs):
    """Runs ncompress."""
    needs("compress")

    def run(data, *flags):
        return subprocess.run(["compress", "-cf", *flags], input=data, capture_output=True).stdout

    return run


def nine_bit_codes(*numbers):
    packed = sum(number << 9 * place for place, number in enumerate(numbers))
    return HEADER + packed.to_bytes((9 * len(numbers) + 7) // 8, "little")


@pytest.fixture(scope="module")
def shifting(prose):
    """Fills the table, and then gets harder, so that the encoder must clear it."""
    return prose[:100_000] + random.Random(2).randbytes(130_000) + prose[:20_000]


def test_a_code_may_name_the_phrase_that_it_defines(on_every_path):
    code = nine_bit_codes(97, 98, 257, 259)  # a, b, ab, aba
    assert on_every_path(lzw.encode, b"abababa") == code
    assert on_every_path(lzw.decode, code) == b"abababa"


@given(text=st.binary(max_size=600) | st.text("ab", max_size=600).map(str.encode))
def test_every_path_writes_the_same_code_and_restores_the_text(on_every_path, text):
    assert on_every_path(lzw.decode, on_every_path(lzw.encode, text)) == text


def test_a_stale_table_is_cleared(on_every_path, shifting):
    code = on_every_path(lzw.encode, shifting + b"z" * 50_000)
    assert on_every_path(lzw.decode, code) == shifting + b"z" * 50_000
    # A table that stayed full could not learn the run, and would spend a code on every two bytes.
    assert len(code) - len(lzw.encode(shifting)) < 1000


@pytest.mark.parametrize("size", [0, 1, 2, 700, 5000, 100_000, None])
def test_ncompress_reads_our_files_and_we_read_its(compress, shifting, size):
    text = shifting[:size]
    assert compress(lzw.encode(text), "-d") == text
    assert lzw.decode(compress(text)) == text


def test_we_write_what_ncompress_writes_until_the_table_is_full(compress, prose):
    assert lzw.encode(prose[:200_000]) == compress(prose[:200_000])


@pytest.mark.parametrize("width", [10, 12, 15])
def test_files_with_narrower_codes_are_read(on_every_path, compress, shifting, width):
    text = shifting[80_000:150_000]
    assert on_every_path(lzw.decode, compress(text, "-b", str(width))) == text


@pytest.mark.parametrize(
    "code", [b"", b"\x1f\x9d", b"\x1f\x8b\x90", b"\x1f\x9d\x91", b"\x1f\x9d\x10"]
)
def test_a_bad_header_is_refused(refused_on_every_path, code):
    refused_on_every_path("not a .Z file", lzw.decode, code)


def test_an_unknown_phrase_is_refused(refused_on_every_path):
    refused_on_every_path("phrase", lzw.decode, nine_bit_codes(97, 258))


@given(numbers=st.lists(st.integers(250, 264), max_size=30))
def test_every_path_treats_arbitrary_codes_alike(verdicts, numbers):
    result = verdicts(lzw.decode, nine_bit_codes(*numbers))
    assert result is not None or max(numbers) > lzw.CLEAR
