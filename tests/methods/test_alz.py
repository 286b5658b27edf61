import gzip
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tdagzip
from tdagzip.methods.papers import CODERS, decode_text, encode_text
from tdagzip.models.alz import ActiveLeZi

every_coder = pytest.mark.parametrize("coder", CODERS)
parameters = st.builds(
    lambda window, nodes: {"max_window": window, "max_nodes": nodes},  # In the table's order.
    st.sampled_from([6, 1, 2, 3, 32]),
    st.sampled_from([1000, 1001, 4_000_000]),
)


@st.composite
def texts(draw):
    """Words from a small vocabulary, so that the window grows and contexts come again."""
    rng = random.Random(draw(st.integers(0, 1000)))
    letters = rng.sample(range(256), draw(st.sampled_from([5, 1, 2, 30, 256])))
    words = [bytes(rng.choices(letters, k=rng.randint(1, 8))) for _ in range(rng.randint(1, 40))]
    return b"".join(rng.choices(words, k=draw(st.integers(0, 150))))


def round_trip(on_every_path, coder, numbers, text):
    code = on_every_path(encode_text, "alz", coder, numbers, text, 4 * len(text) + 8)
    return on_every_path(decode_text, "alz", coder, numbers, code, len(text))


@every_coder
@given(numbers=parameters, text=texts())
def test_every_path_writes_the_same_code_and_reads_it_back(on_every_path, coder, numbers, text):
    assert round_trip(on_every_path, coder, numbers, text) == text


@every_coder
@given(numbers=parameters, text=texts(), kept=st.integers(0, 30), seed=st.integers(0, 1000))
def test_every_path_decodes_noise_alike(verdicts, coder, numbers, text, kept, seed):
    text = text[:300]
    code = encode_text("alz", coder, numbers, text, 4 * len(text) + 8)
    damaged = code[:kept] + random.Random(seed).randbytes(600)
    result = verdicts(decode_text, "alz", coder, numbers, damaged, len(text))
    assert result is None or len(result) == len(text)


@every_coder
@pytest.mark.parametrize("max_nodes", range(1000, 1004))
def test_every_path_starts_again_at_the_same_byte(on_every_path, coder, max_nodes):
    numbers = {"max_window": 6, "max_nodes": max_nodes}
    text = bytes(random.Random(3).choices(b"abcdefgh", k=2000))
    model = ActiveLeZi(**numbers)
    for byte in text:
        model.observe(byte)
    assert model.root.in_count < len(text)
    assert round_trip(on_every_path, coder, numbers, text) == text


@every_coder
@pytest.mark.parametrize(
    "text", [b"a" * 700 + b"ba" * 9, bytes(range(256)) * 3], ids=["run", "all"]
)
def test_the_widest_window_and_a_full_root(on_every_path, coder, text):
    assert round_trip(on_every_path, coder, {"max_window": 32, "max_nodes": 9999}, text) == text


def test_the_huffman_code_of_a_short_text_follows_the_specification(on_every_path):
    # The uniform node gives each byte its own 8 bits. The root's code is then a = 0, escape = 1.
    numbers = {"max_window": 6, "max_nodes": 1000}
    code = on_every_path(encode_text, "alz", "huffman", numbers, b"ab", 9)
    assert code == int(f"{ord('a'):08b}1{ord('b'):08b}0000000", 2).to_bytes(3, "big")


@every_coder
def test_parameters_travel_in_the_file(coder, prose):
    text = prose[:3000]
    narrow = tdagzip.compress(text, model="alz", coder=coder, parameters={"max_window": 1})
    assert len(tdagzip.compress(text, model="alz", coder=coder)) < len(narrow) < len(text)
    assert tdagzip.decompress(narrow) == text


def test_it_is_smaller_than_gzip_on_alice(shared_data):
    text = (shared_data / "canterbury" / "alice29.txt").read_bytes()
    packed = tdagzip.compress(text, model="alz")
    assert len(packed) < len(gzip.compress(text, 9))
    assert tdagzip.decompress(packed) == text
