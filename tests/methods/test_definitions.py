import gzip
import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdagzip import CorruptError
from tdagzip.coders.arithmetic import RangeEncoder
from tdagzip.coders.huffman import HuffmanEncoder
from tdagzip.methods import definitions
from tdagzip.methods.definitions.symbols import Shares, Words
from tdagzip.methods.papers import CODERS, decode_text, encode_text
from tdagzip.models.definitions.climb import MAX_DEFINITIONS, MAX_FORBIDDEN, climb
from tdagzip.models.definitions.weights import COMMA, NOTHING

DEFAULTS = {parameter.name: parameter.default for parameter in definitions.PARAMETERS}
A = ord("a")

coders = st.sampled_from(CODERS)
parameters = st.builds(
    lambda most, forbid: {"max_definitions": most, "forbid": forbid},
    st.sampled_from([MAX_DEFINITIONS, 0, 1, 7]),
    st.integers(0, 1),
)
texts = st.builds(
    lambda words, count, seed: b"".join(random.Random(seed).choices(words, k=count)),
    st.lists(st.binary(min_size=1, max_size=6) | st.just(b"aaa"), min_size=1, max_size=12),
    st.sampled_from([1, 2, 5, 30, 300]),
    st.integers(0, 99),
)


def encode(text, coder="arithmetic", numbers=DEFAULTS):
    return encode_text("definitions", coder, numbers, text, 2 * len(text) + 99)


def decode(code, size, coder="arithmetic", numbers=DEFAULTS):
    return decode_text("definitions", coder, numbers, code, size)


def forged(coder, pairs, body):
    """The code for any definitions and body, which no climb need have chosen."""
    encoder = RangeEncoder() if coder == "arithmetic" else HuffmanEncoder()
    model = Shares(encoder, forbid=True) if coder == "arithmetic" else Words(encoder)
    for left, right in pairs:
        model.count(model.code_symbol(left, NOTHING, True))
        model.count(model.code_symbol(right, left, False))
        model.define(left, right)
    model.code_symbol(COMMA, NOTHING, True)
    for previous, symbol in zip([NOTHING, *body], body, strict=False):
        model.count(model.code_symbol(symbol, previous, False))
    return encoder.finish()


def doublings(count):
    return [(A, A), *((256 + n, 256 + n) for n in range(count - 1))]


@pytest.fixture
def refused(refused_on_every_path):
    return lambda cause, *arguments: refused_on_every_path(cause, decode, *arguments)


@given(texts, coders, parameters)
def test_python_and_c_write_the_same_bytes_and_read_them_back(on_every_path, text, coder, numbers):
    code = on_every_path(encode, text, coder, numbers)
    assert on_every_path(decode, code, len(text), coder, numbers) == text


@pytest.mark.parametrize("coder", CODERS)
def test_they_agree_over_many_rounds_and_a_growing_table(on_every_path, coder):
    chance = random.Random(1)
    words = [bytes(chance.choices(range(40), k=chance.randint(1, 6))) for _ in range(300)]
    for text in [b"".join(chance.choices(words, k=6000)), chance.randbytes(250), b"a" * 4099]:
        code = on_every_path(encode, text, coder)
        assert on_every_path(decode, code, len(text), coder) == text


@settings(max_examples=100)
@given(texts, coders, parameters, st.integers(0, 9999), st.binary(max_size=40))
def test_they_decode_noise_alike(verdicts, text, coder, numbers, place, noise):
    code = encode(text, coder, numbers)
    damaged = code[: place % (len(code) + 1)] + noise
    result = verdicts(decode, damaged, len(text), coder, numbers)
    assert result is None or len(result) == len(text)


def test_the_arithmetic_code_is_as_long_as_the_papers_probability_says(prose):
    text = prose[:5000]
    assert len(encode(text)) == pytest.approx(climb(text, range(256)).bits() / 8, abs=1.5)


def test_alice_is_smaller_than_with_gzip(shared_data):
    text = (shared_data / "canterbury" / "alice29.txt").read_bytes()
    code = encode(text)
    assert len(code) < 0.95 * len(gzip.compress(text, 9))
    assert decode(code, len(text)) == text


@pytest.mark.parametrize("coder", CODERS)
def test_a_definition_may_fill_its_block_but_not_expand_past_it(on_every_path, refused, coder):
    code = forged(coder, doublings(10), [265])
    assert on_every_path(decode, code, 1024, coder) == b"a" * 1024
    refused("a definition expands past", code, 1023, coder)


@pytest.mark.parametrize("coder", CODERS)
def test_a_huge_definition_is_refused_even_if_unused(refused, coder):
    refused("a definition expands past", forged(coder, doublings(80), [A] * 99), 99, coder)


@pytest.mark.parametrize("coder", CODERS)
def test_a_body_that_runs_past_its_block_is_refused(refused, coder):
    refused("the text runs past", forged(coder, doublings(3), [258, 258]), 15, coder)


@pytest.mark.parametrize("coder", CODERS)
@pytest.mark.parametrize(("most", "size"), [(4, 9), (9, 4)])
def test_more_definitions_than_the_parameter_or_the_size_are_refused(refused, coder, most, size):
    code = forged(coder, [(A, n) for n in range(5)], [A] * size)
    refused("too many definitions", code, size, coder, {**DEFAULTS, "max_definitions": most})


def test_a_symbol_forbids_a_limited_number_of_successors(on_every_path, refused):
    pairs = [(n % 200, n // 200) for n in range(MAX_FORBIDDEN + 1)]
    pairs += [(255, 256 + n) for n in range(MAX_FORBIDDEN + 1)]
    body = [255, A] * 1100
    assert on_every_path(decode, forged("arithmetic", pairs[:-1], body), 2200) == bytes(body)
    refused("start with one symbol", forged("arithmetic", pairs, body), 2200)


def test_the_climb_keeps_to_that_limit(monkeypatch, prose):
    def most_successors():
        return max(Counter(left for left, _ in climb(prose[:3000]).definitions).values())

    assert most_successors() > 2
    monkeypatch.setattr("tdagzip.models.definitions.climb.MAX_FORBIDDEN", 2)
    assert most_successors() == 2


def test_a_huffman_word_for_a_symbol_not_yet_defined_is_refused(refused):
    encoder = HuffmanEncoder()
    with pytest.raises(CorruptError, match="names no symbol"):
        Words(encoder).code_symbol(256, NOTHING, True)
    refused("names no symbol", encoder.finish(), 9, "huffman")


def test_definitions_may_nest_deeply(on_every_path):
    chain = [(A, A), *((256 + n, A) for n in range(2999))]
    assert on_every_path(decode, forged("arithmetic", chain, [3255]), 3001) == b"a" * 3001
